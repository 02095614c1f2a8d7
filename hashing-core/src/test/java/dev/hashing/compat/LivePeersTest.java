package dev.hashing.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.Fleets;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.spy.memcached.DefaultHashAlgorithm;
import net.spy.memcached.KetamaNodeKeyFormatter;
import net.spy.memcached.KetamaNodeLocator;
import net.spy.memcached.MemcachedNode;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.RpcInvocation;
import org.apache.dubbo.rpc.cluster.loadbalance.ConsistentHashLoadBalance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Asks the real spymemcached and Dubbo about seeded random fleets. Neither opens a socket. */
class LivePeersTest {

  static IntStream seeds() {
    return IntStream.range(0, 15);
  }

  /** Sorted by id, the list order for which the layouts answer. */
  private static List<Node> fleet(Random random) {
    return random
        .ints(0, 600)
        .distinct()
        .limit(1 + random.nextInt(60))
        .mapToObj(
            i -> Node.of("127.0.0." + (i / 3 + 2) + ":" + (11211 + i % 3), 1 + random.nextInt(200)))
        .sorted(Comparator.comparing(Node::id))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithSpymemcached(int seed) throws IOException {
    List<Node> nodes = fleet(new Random(seed));
    assertAgrees(
        Compatible.spymemcached(),
        nodes,
        ketama(nodes, KetamaNodeKeyFormatter.Format.SPYMEMCACHED, false));
    assertAgrees(
        Compatible.ketama(),
        nodes,
        ketama(nodes, KetamaNodeKeyFormatter.Format.LIBMEMCACHED, false));
    assertAgrees(
        Compatible.weightedKetama(),
        nodes,
        ketama(nodes, KetamaNodeKeyFormatter.Format.LIBMEMCACHED, true));
  }

  private static Function<String, String> ketama(
      List<Node> nodes, KetamaNodeKeyFormatter.Format format, boolean weighted) throws IOException {
    List<MemcachedNode> servers = new ArrayList<>();
    Map<InetSocketAddress, Integer> weights = new HashMap<>();
    for (Node node : nodes) {
      URI uri = URI.create("//" + node.id());
      InetAddress host = InetAddress.getByName(uri.getHost());
      if (format == KetamaNodeKeyFormatter.Format.LIBMEMCACHED) {
        // Named after itself, so that the library makes no reverse lookup.
        host = InetAddress.getByAddress(uri.getHost(), host.getAddress());
      }
      InetSocketAddress address = new InetSocketAddress(host, uri.getPort());
      servers.add(standIn(MemcachedNode.class, node.id(), address));
      weights.put(address, (int) node.weight());
    }
    KetamaNodeLocator locator =
        new KetamaNodeLocator(
            servers, DefaultHashAlgorithm.KETAMA_HASH, format, weighted ? weights : Map.of());
    return key -> locator.getPrimary(key).toString();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithDubbo(int seed) {
    Random random = new Random(seed);
    List<Node> nodes = fleet(random);
    int hashNodes = 4 + random.nextInt(300);
    List<Invoker<Object>> providers = new ArrayList<>();
    for (Node node : nodes) {
      URL url =
          URL.valueOf(
              "dubbo://"
                  + node.id()
                  + "/Users?hash.nodes="
                  + hashNodes
                  + "&weight="
                  + (int) node.weight());
      @SuppressWarnings("unchecked")
      Invoker<Object> provider = standIn(Invoker.class, node.id(), url);
      providers.add(provider);
    }
    ConsistentHashLoadBalance balancer = new ConsistentHashLoadBalance();
    assertAgrees(
        Compatible.dubbo(hashNodes),
        nodes,
        key -> balancer.select(providers, providers.get(0).getUrl(), call(key)).toString());
  }

  @SuppressWarnings("deprecation") // the other constructors need a running framework
  private static RpcInvocation call(String key) {
    RpcInvocation call = new RpcInvocation();
    call.setMethodName("get");
    call.setArguments(new Object[] {key});
    return call;
  }

  /** A connection of which the library asks nothing but the address. */
  private static <T> T standIn(Class<T> type, String id, Object address) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "getSocketAddress", "getUrl" -> address;
                  case "toString" -> id;
                  case "hashCode" -> id.hashCode();
                  case "equals" -> id.equals(arguments[0].toString());
                  default -> throw new UnsupportedOperationException(method.getName());
                }));
  }

  private static void assertAgrees(
      Strategy strategy, List<Node> nodes, Function<String, String> peer) {
    Placement placement = strategy.place(nodes);
    for (String key : Fleets.keys(2000)) {
      assertThat(placement.owner(key + "é").id())
          .as(strategy.name())
          .isEqualTo(peer.apply(key + "é"));
    }
  }
}
