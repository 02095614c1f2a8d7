package dev.hashing.benchmarks.proxy;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** Gateway WebFlux in a JVM of its own. The path /NAME goes to the service NAME. */
final class Gateway implements AutoCloseable {

  static final String KEY_HEADER = "X-User-Id";

  /**
   * A service and its route.
   *
   * @param hashing its settings beside the key, each {@code NAME=VALUE}
   * @param filters the route's filters
   */
  record Service(String name, boolean hashed, List<String> hashing, List<String> filters) {}

  private final Path registry;
  private final int port = Server.freePort();
  private final Server server;

  /** Starts it with the starter. Its properties and its log are in the folder. */
  Gateway(Path folder, List<Service> services, String... moreProperties) throws IOException {
    this(System.getProperty("java.class.path"), folder, services, moreProperties);
  }

  /** Starts it with the same properties and libraries, but without the starter and the core. */
  static Gateway withoutStarter(Path folder, List<Service> services) throws IOException {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> !new File(entry).getName().startsWith("hashing-"))
            .collect(Collectors.joining(File.pathSeparator));
    return new Gateway(classPath, folder, services);
  }

  private Gateway(String classPath, Path folder, List<Service> services, String... moreProperties)
      throws IOException {
    registry = folder.resolve("registry");
    FileSystemUtils.deleteRecursively(registry);
    Files.createDirectories(registry);

    List<String> properties = new ArrayList<>(List.of(moreProperties));
    properties.add("server.address=" + Server.HOST);
    properties.add("server.port=" + port);
    properties.add("server.shutdown=immediate");
    properties.add("registry=" + registry);
    properties.add("logging.level.dev.hashing.spring=INFO");
    for (int i = 0; i < services.size(); i++) {
      properties.addAll(propertiesOf(services.get(i), i));
    }
    server =
        new Server(
            port,
            folder.resolve("gateway.log"),
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xms512m",
            "-Xmx512m",
            "-XX:+AlwaysPreTouch",
            "-cp",
            classPath,
            GatewayApplication.class.getName(),
            "--spring.config.location="
                + Files.write(folder.resolve("gateway.properties"), properties));
  }

  private static List<String> propertiesOf(Service service, int index) {
    List<String> properties = new ArrayList<>();
    String route = "spring.cloud.gateway.server.webflux.routes[" + index + "].";
    properties.add(route + "id=" + service.name());
    properties.add(route + "uri=lb://" + service.name());
    properties.add(route + "predicates[0]=Path=/" + service.name() + "/**");
    for (int i = 0; i < service.filters().size(); i++) {
      properties.add(route + "filters[" + i + "]=" + service.filters().get(i));
    }
    if (service.hashed()) {
      String hashing = "hashing.services." + service.name() + ".";
      properties.add(hashing + "key.header=" + KEY_HEADER);
      properties.add(hashing + "node-id=instance-id");
      service.hashing().forEach(setting -> properties.add(hashing + setting));
    }
    return properties;
  }

  int port() {
    return port;
  }

  /** Makes discovery list these nodes, given as their ports by their ids. */
  void register(String service, Map<String, Integer> nodes) {
    register(service, nodes, Set.of());
  }

  /** Does the same, and gives weight 0 to the nodes that are drained. */
  void register(String service, Map<String, Integer> nodes, Set<String> drained) {
    List<String> lines =
        nodes.entrySet().stream()
            .map(
                node ->
                    node.getKey()
                        + " "
                        + node.getValue()
                        + (drained.contains(node.getKey()) ? " 0" : " 1"))
            .sorted()
            .toList();
    try {
      Path draft = Files.write(registry.resolve(service + ".draft"), lines);
      Files.move(draft, registry.resolve(service), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
