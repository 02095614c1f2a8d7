package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.routing.Trail;
import io.micrometer.common.KeyValue;
import io.micrometer.observation.Observation;

/** Puts a choice in an observation, as values that go to spans and never to meters. */
public final class ChoiceTags {
  private ChoiceTags() {}

  /** Adds the node and the reason of the trail's latest choice, if it has one. */
  public static void add(Observation.Context observation, Trail trail) {
    String node = trail.node();
    if (node != null) {
      observation.addHighCardinalityKeyValue(KeyValue.of("hashing.node", node));
      observation.addHighCardinalityKeyValue(KeyValue.of("hashing.reason", trail.reason()));
    }
  }
}
