package com.example;

import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.PlacementChangedEvent;
import java.net.URI;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

@Component
class Replicas {
  private static final Logger LOG = LoggerFactory.getLogger(Replicas.class);

  private final KeyOwners owners;

  Replicas(KeyOwners owners) {
    this.owners = owners;
  }

  /** Returns the three places to write a key to. */
  List<URI> of(String key) {
    return owners.owners("orders", key, 3).stream().map(ServiceInstance::getUri).toList();
  }

  @EventListener
  void rebalance(PlacementChangedEvent change) {
    LOG.info("{} moved {} of its keys", change.getService(), change.getMovedFraction());
  }
}
