package com.example;

import dev.hashing.spring.KeyOwnership;
import dev.hashing.spring.PlacementChangedEvent;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

@Component
class Summaries {
  private final Map<String, String> cache = new ConcurrentHashMap<>();
  private final KeyOwnership ownership;
  private final Tenants tenants;

  Summaries(KeyOwnership ownership, Tenants tenants) {
    this.ownership = ownership;
    this.tenants = tenants;
  }

  String of(String id) {
    return ownership.owns("billing", id)
        ? cache.computeIfAbsent(id, tenants::loadSummary)
        : tenants.loadSummary(id);
  }

  @EventListener
  void evictMovedKeys(PlacementChangedEvent change) {
    if (change.getService().equals("billing")) {
      cache.keySet().removeIf(change::moved);
    }
  }
}
