package com.example;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** One instance of the page's service, which tells the test what it has done. */
@EnableAutoConfiguration
@EnableScheduling
@Import({InvoiceJob.class, Summaries.class, SummaryController.class, Billing.Records.class})
public class Billing {
  static final List<String> TENANTS = IntStream.range(0, 200).mapToObj(i -> "t" + i).toList();

  public static void main(String[] args) {
    SpringApplication.run(Billing.class, args);
  }

  @Bean
  @LoadBalanced
  RestClient.Builder clients() {
    return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
  }

  @Bean
  Filter countVisits(Records records) {
    return (request, response, chain) -> {
      if (((HttpServletRequest) request).getRequestURI().startsWith("/tenants/")) {
        records.visits.incrementAndGet();
      }
      chain.doFilter(request, response);
    };
  }

  @RestController
  static class Records implements Tenants {
    private final AtomicInteger visits = new AtomicInteger();
    private final AtomicInteger loads = new AtomicInteger();
    private final List<String> thisRun = new ArrayList<>();
    private volatile List<String> lastRun = List.of();

    @Override
    public List<String> ids() {
      lastRun = List.copyOf(thisRun);
      thisRun.clear();
      return TENANTS;
    }

    @Override
    public void sendDueInvoices(String id) {
      thisRun.add(id);
    }

    /** Says who loaded it, and differs each time, so that a cached one can be told. */
    @Override
    public String loadSummary(String id) {
      return System.getProperty("server.port") + " " + loads.incrementAndGet();
    }

    @GetMapping("/invoiced")
    String invoiced() {
      return String.join(",", lastRun);
    }

    @GetMapping("/visits")
    int visits() {
      return visits.get();
    }
  }
}
