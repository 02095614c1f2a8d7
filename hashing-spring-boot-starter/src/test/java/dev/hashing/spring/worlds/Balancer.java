package dev.hashing.spring.worlds;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.SettingsReader;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Router;
import dev.hashing.spring.internal.routing.Trail;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import reactor.core.publisher.Flux;

/**
 * The real router and health of one service, on a simulated clock. This is all that the worlds know
 * of the starter. A node is a number, which is also its port.
 */
final class Balancer {
  private static final Map<List<String>, ServiceSettings> SETTINGS = new ConcurrentHashMap<>();

  /** The node that a request was sent to, and its call. */
  record Choice(int node, Call call) {}

  final Health health;
  private final ServiceSettings settings;
  private final Router router;
  private final InstanceSource source;
  private final MembershipTracker tracker;
  private List<ServiceInstance> instances = List.of();
  private Offer offer;

  /** Takes the settings, each as {@code name=value}, and which nodes accept a connection now. */
  Balancer(List<String> given, Timeline time, IntPredicate accepts) {
    settings = SETTINGS.computeIfAbsent(List.copyOf(given), Balancer::read);
    health = new Health("orders", time, dialler(time, accepts), () -> {});
    router = new Router(health, time);
    source = new InstanceSource(new Discovery(), null);
    tracker =
        new MembershipTracker(
            "orders",
            settings,
            source,
            time,
            // A small fleet needs the worker only to report changes, which costs more than a play.
            task -> {
              if (instances.size() > 256) {
                task.run();
              }
            },
            event -> {},
            (before, after) -> {
              health.changed(before, after);
              router.changed(before, after);
            });
  }

  private static Dialler dialler(Timeline time, IntPredicate accepts) {
    return (host, port, delay, accepted) ->
        time.after(delay.toMillis() + 1, () -> accepted.accept(accepts.test(port - 1)));
  }

  private static ServiceSettings read(List<String> given) {
    Map<String, Object> properties = new HashMap<>();
    properties.put("hashing.services.orders.node-id", "instance-id");
    properties.put("hashing.services.orders.key.header", "X-Key");
    for (String setting : given) {
      String[] parts = setting.split("=", 2);
      properties.put("hashing.services.orders." + parts[0], parts[1]);
    }
    ConfigurableEnvironment environment = new AbstractEnvironment() {};
    environment.getPropertySources().addFirst(new MapPropertySource("world", properties));
    return SettingsReader.read(environment, false).of("orders");
  }

  private final class Discovery implements ServiceInstanceListSupplier {
    @Override
    public String getServiceId() {
      return "orders";
    }

    @Override
    public Flux<List<ServiceInstance>> get() {
      return Flux.just(instances);
    }
  }

  /** Makes discovery list these nodes. The preferred ones have the metadata zone=here. */
  void list(List<Integer> nodes, IntToDoubleFunction weight, IntPredicate preferred) {
    instances =
        nodes.stream()
            .<ServiceInstance>map(
                node ->
                    new DefaultServiceInstance(
                        id(node),
                        "orders",
                        "127.0.0.1",
                        node + 1,
                        false,
                        Map.of(
                            "weight",
                            Double.toString(weight.applyAsDouble(node)),
                            "zone",
                            preferred.test(node) ? "here" : "there")))
            .toList();
    offer = tracker.offer(source, settings).block();
  }

  static String id(int node) {
    return "n" + node;
  }

  private static byte[] bytes(int key) {
    return ByteBuffer.allocate(4).putInt(key).array();
  }

  Choice choose(int key) {
    return choose(key, null, new Trail());
  }

  /** Chooses for one attempt of a request, whose caller may be pinned to a node. */
  Choice choose(int key, Integer pin, Trail trail) {
    byte[] bytes = bytes(key);
    trail.choosing(offer, bytes);
    ServiceInstance pinned =
        pin == null ? null : router.choosePinned(offer, id(pin), bytes, bytes, trail);
    ServiceInstance chosen = pinned != null ? pinned : router.choose(offer, bytes, trail);
    return new Choice(chosen.getPort() - 1, trail.call());
  }

  Choice chooseWithNoKey() {
    Trail trail = new Trail();
    trail.choosing(offer, null);
    return new Choice(router.choose(offer, null, trail).getPort() - 1, trail.call());
  }

  /** Returns whether the node is out, or has long failed everyone. */
  boolean isBarred(int node) {
    return health.isOut(id(node)) || health.hasLongFailed(id(node));
  }

  /** Returns where a key goes while all is well. */
  int home(int key) {
    return offer.instance(offer.membership().placementInUse().owner(bytes(key)).id()).getPort() - 1;
  }

  Offer offer() {
    return offer;
  }

  long ejections(int node) {
    return health.node(id(node)).ejections();
  }
}
