package dev.hashing.benchmarks;

import dev.hashing.Node;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import net.spy.memcached.DefaultHashAlgorithm;
import net.spy.memcached.KetamaNodeKeyFormatter;
import net.spy.memcached.KetamaNodeLocator;
import net.spy.memcached.MemcachedNode;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.rpc.Invocation;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.Result;
import org.apache.dubbo.rpc.RpcInvocation;
import org.apache.dubbo.rpc.cluster.loadbalance.ConsistentHashLoadBalance;
import org.ishugaliy.allgood.consistent.hash.HashRing;
import org.ishugaliy.allgood.consistent.hash.node.SimpleNode;

/** The ring libraries, each with 160 points a node. None of them opens a socket. */
final class RingPeers {

  private RingPeers() {}

  static Supplier<Locator> spymemcached(List<Node> nodes) {
    boolean weighted = nodes.stream().anyMatch(node -> node.weight() != 1);
    List<MemcachedNode> servers = new ArrayList<>();
    Map<InetSocketAddress, Integer> weights = new HashMap<>();
    for (Node node : nodes) {
      URI uri = URI.create("//" + node.id());
      InetSocketAddress address = new InetSocketAddress(uri.getHost(), uri.getPort());
      servers.add(server(node.id(), address));
      if (weighted) {
        weights.put(address, (int) Math.round(node.weight() * 1000));
      }
    }
    return () -> {
      KetamaNodeLocator locator =
          new KetamaNodeLocator(
              servers,
              DefaultHashAlgorithm.KETAMA_HASH,
              KetamaNodeKeyFormatter.Format.SPYMEMCACHED,
              weights);
      return locator::getPrimary;
    };
  }

  /** A proxy costs a lookup nothing, since the locator only returns it. */
  private static MemcachedNode server(String id, InetSocketAddress address) {
    return (MemcachedNode)
        Proxy.newProxyInstance(
            MemcachedNode.class.getClassLoader(),
            new Class<?>[] {MemcachedNode.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "getSocketAddress" -> address;
                  case "toString" -> id;
                  case "hashCode" -> id.hashCode();
                  case "equals" -> id.equals(arguments[0].toString());
                  default -> throw new UnsupportedOperationException(method.getName());
                });
  }

  /** The locator reuses one call object, so it is for one thread. */
  @SuppressWarnings("deprecation") // the other constructors of a call need a running framework
  static Supplier<Locator> dubbo(List<Node> nodes) {
    List<Invoker<Object>> providers =
        nodes.stream().<Invoker<Object>>map(node -> new Provider(node.id())).toList();
    URL url = providers.get(0).getUrl();
    return () -> {
      ConsistentHashLoadBalance balancer = new ConsistentHashLoadBalance();
      RpcInvocation call = new RpcInvocation();
      Object[] arguments = {""};
      call.setMethodName("get");
      call.setArguments(arguments);
      balancer.select(providers, url, call); // builds the ring
      return key -> {
        arguments[0] = key;
        return balancer.select(providers, url, call);
      };
    };
  }

  static Supplier<Locator> allgood(List<Node> nodes) {
    List<SimpleNode> simple = nodes.stream().map(node -> SimpleNode.of(node.id())).toList();
    return () -> {
      HashRing<SimpleNode> ring =
          HashRing.<SimpleNode>newBuilder().partitionRate(160).nodes(simple).build();
      return new Locator() {
        @Override
        public SimpleNode locate(String key) {
          return ring.locate(key).orElseThrow();
        }

        @Override
        public String owner(String key) {
          return locate(key).getKey();
        }
      };
    };
  }

  /** A plain class, since Dubbo takes every provider's hash code on each call. */
  private static final class Provider implements Invoker<Object> {
    private final URL url;

    Provider(String id) {
      url = URL.valueOf("dubbo://" + id + "/Users");
    }

    @Override
    public URL getUrl() {
      return url;
    }

    @Override
    public Class<Object> getInterface() {
      return Object.class;
    }

    @Override
    public Result invoke(Invocation invocation) {
      throw new UnsupportedOperationException("Providers are chosen, never called");
    }

    @Override
    public boolean isAvailable() {
      return true;
    }

    @Override
    public void destroy() {}

    @Override
    public String toString() {
      return url.getAddress();
    }
  }
}
