package dev.hashing.spring.internal.config;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Collects what is wrong with the properties, so that one start-up reports all of it. */
final class Problems {

  // A set, since a fault in the defaults is met again in every service.
  private final Set<InvalidSettingsException.Problem> found = new LinkedHashSet<>();

  void add(Written property, String fault, String fix) {
    found.add(new InvalidSettingsException.Problem(property.name(), property.origin(), fault, fix));
  }

  /** Adds a fault in the property's value. Only known settings come here, and none is a secret. */
  void badValue(Written property, String fix) {
    add(property, "cannot be '" + property.value() + "'", fix);
  }

  void throwIfAny() {
    if (!found.isEmpty()) {
      throw new InvalidSettingsException(List.copyOf(found));
    }
  }
}
