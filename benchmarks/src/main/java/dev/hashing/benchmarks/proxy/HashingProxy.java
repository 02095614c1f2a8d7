package dev.hashing.benchmarks.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The service that the gateway keeps for one fault. */
final class HashingProxy implements Proxy {

  private final Gateway gateway;
  private final String service;
  private final Map<String, Integer> listed = new HashMap<>();
  private final Set<String> drained = new HashSet<>();

  HashingProxy(Gateway gateway, Fault fault, List<Backend> nodes) {
    this.gateway = gateway;
    this.service = fault.id();
    nodes.forEach(node -> listed.put(node.id(), node.port()));
    gateway.register(service, listed);
  }

  static Gateway.Service serviceFor(Fault fault) {
    List<String> hashing = new ArrayList<>();
    List<String> filters = new ArrayList<>();
    for (Fault.Setting setting : fault.settings()) {
      switch (setting) {
        case BOUND -> hashing.add("bounded-load.factor=1.25");
        case SLOW_FACTOR -> hashing.add("ejection.slow-factor=5");
        case ZONE -> hashing.addAll(List.of("prefer.metadata=zone", "prefer.value=local"));
        case WARM_UP -> hashing.add("warm-up=120s");
        case SESSIONS -> hashing.add("pin.cookie=" + fault.id());
        case ROOMS -> hashing.add("close-moved=2s");
        case CALL_LIMIT -> filters.add("CircuitBreaker=" + fault.id());
        case READ_LIMIT ->
            filters.add("AddRequestHeader=" + GatewayApplication.READ_LIMIT + ",PT1S");
      }
    }
    return new Gateway.Service(fault.id(), true, hashing, filters);
  }

  @Override
  public int port() {
    return gateway.port();
  }

  @Override
  public void replace(Backend leaving, Backend joining) {
    listed.remove(leaving.id());
    add(joining);
  }

  @Override
  public void add(Backend joining) {
    listed.put(joining.id(), joining.port());
    gateway.register(service, listed, drained);
  }

  @Override
  public void drain(Backend node) {
    drained.add(node.id());
    gateway.register(service, listed, drained);
  }

  @Override
  public void close() {
    // The gateway goes on, with the next fault's service.
  }
}
