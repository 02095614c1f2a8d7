package dev.hashing.traces;

import java.util.HashMap;
import java.util.Map;

/**
 * What is hashed while the services {@code orders}, {@code dead} and {@code sockets} are called.
 */
enum Hashing {
  NOTHING("", false),
  ANOTHER_SERVICE("other", false),
  ANOTHER_SERVICE_BY_BODY_AND_COOKIE("other", true),
  THESE_SERVICES("orders,dead,sockets", false),
  THESE_SERVICES_BY_BODY("orders,dead,sockets", true);

  /** Every request has it, so no cookie is ever created for the services that are called. */
  static final String KEY = "X-Key";

  private final String services;
  private final boolean byBody;

  Hashing(String services, boolean byBody) {
    this.services = services;
    this.byBody = byBody;
  }

  boolean coversTheCalls() {
    return services.contains("orders");
  }

  Map<String, Object> properties() {
    if (services.isEmpty()) {
      return Map.of();
    }
    Map<String, Object> properties = new HashMap<>(Map.of("hashing.services", services));
    String key = "hashing.defaults.key";
    if (byBody) {
      properties.put(key + "[0].body", "/id");
      properties.put(key + "[0].max-body-size", "16KB");
      properties.put(key + "[2].cookie", "route");
      properties.put(key + "[2].create", true);
    }
    properties.put(key + "[1].header", byBody && !coversTheCalls() ? "X-Absent" : KEY);
    return properties;
  }
}
