package dev.hashing.registry;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Ports;
import dev.hashing.it.FrontApplication;
import dev.hashing.it.RegistryContract;
import java.io.File;
import java.io.IOException;
import java.util.Map;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.apache.curator.x.discovery.ServiceDiscovery;
import org.apache.curator.x.discovery.ServiceDiscoveryBuilder;
import org.apache.curator.x.discovery.ServiceInstance;
import org.apache.curator.x.discovery.UriSpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cloud.zookeeper.discovery.ZookeeperInstance;

class ZooKeeperTest extends RegistryContract {

  private TestingServer server;
  private CuratorFramework curator;
  private ServiceDiscovery<ZookeeperInstance> discovery;

  @BeforeEach
  void start(@TempDir File data) throws Exception {
    System.setProperty("zookeeper.admin.enableServer", "false");
    Map<String, Object> loopback = Map.of("clientPortAddress", "127.0.0.1");
    server =
        new TestingServer(
            new InstanceSpec(
                data,
                Ports.free(),
                Ports.free(),
                Ports.free(),
                false,
                -1,
                -1,
                -1,
                loopback,
                "127.0.0.1"),
            true);
    curator = CuratorFrameworkFactory.newClient(server.getConnectString(), new RetryOneTime(100));
    curator.start();
    discovery =
        ServiceDiscoveryBuilder.builder(ZookeeperInstance.class)
            .client(curator)
            .basePath("/services")
            .build();
    discovery.start();
  }

  @AfterEach
  void stop() throws IOException {
    discovery.close();
    curator.close();
    server.close();
  }

  @Override
  protected Class<?> application() {
    return FrontApplication.class;
  }

  @Override
  protected Map<String, Object> clientProperties() {
    return Map.of(
        "spring.cloud.zookeeper.connect-string",
        server.getConnectString(),
        // Spring watches ZooKeeper only in an application that has registered itself.
        "spring.application.name",
        "front",
        "spring.cloud.zookeeper.discovery.instance-host",
        "127.0.0.1",
        "spring.cloud.inetutils.ignored-interfaces",
        ".*");
  }

  private static ServiceInstance<ZookeeperInstance> instance(Backend backend, double weight)
      throws Exception {
    return ServiceInstance.<ZookeeperInstance>builder()
        .name("orders")
        .id(backend.id())
        .address("127.0.0.1")
        .port(backend.port())
        .uriSpec(new UriSpec("{scheme}://{address}:{port}"))
        .payload(
            new ZookeeperInstance(
                backend.id(), "orders", Map.of("weight", Double.toString(weight))))
        .build();
  }

  @Override
  protected void register(Backend backend, double weight) throws Exception {
    if (discovery.queryForInstance("orders", backend.id()) == null) {
      discovery.registerService(instance(backend, weight));
    } else {
      discovery.updateService(instance(backend, weight));
    }
  }

  @Override
  protected void deregister(Backend backend) throws Exception {
    discovery.unregisterService(instance(backend, 1));
  }
}
