package dev.hashing.faults;

import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.JettyClientHttpRequestFactory;
import org.springframework.http.client.ReactorClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;

/** The request factories that Boot can choose. All of them follow redirects here. */
final class Transports {
  static final List<String> NAMES = List.of("jdk", "http-components", "jetty", "reactor", "simple");

  private static final Map<String, ClientHttpRequestFactory> MADE = new ConcurrentHashMap<>();

  private Transports() {}

  static ClientHttpRequestFactory of(String name, Way.Limit limit) {
    return MADE.computeIfAbsent(name + limit.ofReads(), unused -> make(name, limit.ofReads()));
  }

  /** Its own retries would wait a second after each 503. */
  static CloseableHttpClient apache() {
    return HttpClients.custom()
        .disableAutomaticRetries()
        .setConnectionManager(
            PoolingHttpClientConnectionManagerBuilder.create()
                .setMaxConnPerRoute(100)
                .setMaxConnTotal(300)
                .build())
        .build();
  }

  static HttpClient jdk() {
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .followRedirects(HttpClient.Redirect.NORMAL)
        .build();
  }

  private static ClientHttpRequestFactory make(String name, Duration limit) {
    switch (name) {
      case "jdk" -> {
        JdkClientHttpRequestFactory factory = new JdkClientHttpRequestFactory(jdk());
        factory.setReadTimeout(limit);
        return factory;
      }
      case "http-components" -> {
        HttpComponentsClientHttpRequestFactory factory =
            new HttpComponentsClientHttpRequestFactory(apache());
        factory.setReadTimeout(limit);
        return factory;
      }
      case "jetty" -> {
        JettyClientHttpRequestFactory factory = new JettyClientHttpRequestFactory();
        factory.setReadTimeout(limit);
        try {
          factory.afterPropertiesSet();
        } catch (Exception e) {
          throw new IllegalStateException(e);
        }
        return factory;
      }
      case "reactor" -> {
        ReactorClientHttpRequestFactory factory =
            new ReactorClientHttpRequestFactory(
                reactor.netty.http.client.HttpClient.create().followRedirect(true));
        factory.setReadTimeout(limit);
        return factory;
      }
      default -> {
        SimpleClientHttpRequestFactory factory = new SimpleClientHttpRequestFactory();
        factory.setReadTimeout(limit);
        return factory;
      }
    }
  }
}
