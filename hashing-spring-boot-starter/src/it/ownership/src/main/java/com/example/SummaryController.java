package com.example;

import dev.hashing.spring.KeyOwnership;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;

@RestController
class SummaryController {
  private static final String FORWARDED = "X-Sent-To-Owner";

  private final KeyOwnership ownership;
  private final Summaries summaries;
  private final RestClient peers;

  SummaryController(
      KeyOwnership ownership, Summaries summaries, @LoadBalanced RestClient.Builder clients) {
    this.ownership = ownership;
    this.summaries = summaries;
    this.peers = clients.clone().baseUrl("http://billing").defaultHeader(FORWARDED, "true").build();
  }

  @GetMapping("/tenants/{id}/summary")
  String summary(
      @PathVariable String id,
      @RequestHeader(name = FORWARDED, defaultValue = "false") boolean forwarded) {
    if (forwarded || ownership.owns("billing", id)) {
      return summaries.of(id);
    }
    try {
      return peers.get().uri("/tenants/{id}/summary", id).retrieve().body(String.class);
    } catch (ResourceAccessException | IllegalStateException downOrNoneListed) {
      return summaries.of(id);
    }
  }
}
