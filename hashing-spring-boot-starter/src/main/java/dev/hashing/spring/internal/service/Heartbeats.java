package dev.hashing.spring.internal.service;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.discovery.event.HeartbeatEvent;
import org.springframework.cloud.client.discovery.event.HeartbeatMonitor;
import org.springframework.cloud.client.discovery.event.ParentHeartbeatEvent;
import org.springframework.context.event.EventListener;

/** Hears from Spring's discovery clients that their registry may have changed. */
final class Heartbeats {
  private final HeartbeatMonitor monitor = new HeartbeatMonitor();
  private final HashedServices services;

  Heartbeats(HashedServices services) {
    this.services = services;
  }

  @EventListener
  void onHeartbeat(HeartbeatEvent event) {
    heard(event.getValue());
  }

  @EventListener
  void onParentHeartbeat(ParentHeartbeatEvent event) {
    heard(event.getValue());
  }

  /** A heartbeat that repeats the last one's value says that nothing has changed. */
  private void heard(@Nullable Object value) {
    if (value == null || monitor.update(value)) {
      services.registryChanged();
    }
  }
}
