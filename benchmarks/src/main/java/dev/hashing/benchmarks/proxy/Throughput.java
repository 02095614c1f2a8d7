package dev.hashing.benchmarks.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.benchmarks.Table;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/**
 * Requests a second through the gateway, from wrk to nginx, with the starter and without its jars.
 *
 * <p>A shared machine's speed drifts far more than the two differ, so each route gets a second in
 * one JVM and the next second in the other. Two JVMs also differ by what their compilers happened
 * to do. So the whole is repeated with fresh pairs, and a pair counts as one observation.
 */
public final class Throughput {

  private static final int PAIRS = Integer.getInteger("pairs", 6);
  private static final int ROUNDS = Integer.getInteger("rounds", 10);
  private static final int WARM_UP_ROUNDS = Integer.getInteger("warm-up", 6);
  private static final int WARM_UP_SECONDS = 4;
  private static final int NODES = 10;
  private static final int CONNECTIONS = 32;

  /** A route of both JVMs, and the least part of the control's throughput that it should keep. */
  private record Route(String label, double target, Gateway.Service service) {}

  /** A route's requests a second in one pair of JVMs. */
  private record Rates(double control, double starter) {}

  private static final List<Route> ROUTES =
      List.of(
          new Route("hashed", 0.95, new Gateway.Service("plain", true, List.of(), List.of())),
          new Route(
              "hashed, `bounded-load.factor: 1.25`",
              0.95,
              new Gateway.Service("bound", true, List.of("bounded-load.factor=1.25"), List.of())),
          new Route("not hashed", 0.99, new Gateway.Service("robin", false, List.of(), List.of())));

  private static final String WRK_SCRIPT =
      """
      local requests, sent = {}, 0
      function init()
        for i = 1, 4096 do requests[i] = wrk.format(nil, nil, {["%s"] = "user-" .. i}) end
      end
      function request()
        sent = sent + 1
        return requests[sent %% #requests + 1]
      end
      """
          .formatted(Gateway.KEY_HEADER);

  private static final Pattern RATE = Pattern.compile("Requests/sec:\\s+([0-9.]+)");

  private Throughput() {}

  /** Measures, with the servers' settings and logs in the folder. */
  @SuppressWarnings("try") // nginx only has to be running
  public static String table(Path folder) throws IOException {
    if (PAIRS < 2 || ROUNDS < 1) {
      throw new IllegalArgumentException("An interval needs -Dpairs=2 and -Drounds=1, or more");
    }
    Files.createDirectories(folder);
    Path script = Files.writeString(folder.resolve("keys.lua"), WRK_SCRIPT);
    Map<String, Integer> nodes = new HashMap<>();
    while (nodes.size() < NODES) {
      int port = Server.freePort();
      if (!nodes.containsValue(port)) {
        nodes.put("node-" + nodes.size(), port);
      }
    }
    List<List<Rates>> pairs = new ArrayList<>();
    try (Server nginx = nginx(folder.toAbsolutePath(), List.copyOf(nodes.values()))) {
      for (int pair = 0; pair < PAIRS; pair++) {
        pairs.add(measurePair(pair, folder, script, nodes));
      }
    }
    return summary(pairs);
  }

  /** Returns the mean rates of each route. */
  private static List<Rates> measurePair(
      int pair, Path folder, Path script, Map<String, Integer> nodes) throws IOException {
    List<Gateway.Service> services = ROUTES.stream().map(Route::service).toList();
    try (Gateway control = Gateway.withoutStarter(folder.resolve("control"), services);
        Gateway starter = new Gateway(folder.resolve("starter"), services)) {
      for (Gateway.Service service : services) {
        control.register(service.name(), nodes);
        starter.register(service.name(), nodes);
        checkItsBalancer(control, service, false);
        checkItsBalancer(starter, service, service.hashed());
      }
      List<Gateway> gateways = List.of(control, starter);
      double[][] means = new double[services.size()][gateways.size()];
      for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
        for (int route = 0; route < services.size(); route++) {
          double[] rates = new double[gateways.size()];
          for (int turn = 0; turn < gateways.size(); turn++) {
            int side = Math.floorMod(pair + round + turn, gateways.size()); // each is first in turn
            String url = url(gateways.get(side), services.get(route));
            rates[side] = wrk(script, url, round < 0 ? WARM_UP_SECONDS : 1);
            means[route][side] += round < 0 ? 0 : rates[side] / ROUNDS;
          }
          System.out.printf(
              "pair %d, %s, %s: %.0f without, %.0f with%n",
              pair + 1,
              round < 0 ? "warm-up" : "round " + (round + 1),
              services.get(route).name(),
              rates[0],
              rates[1]);
        }
      }
      return Stream.of(means).map(mean -> new Rates(mean[0], mean[1])).toList();
    }
  }

  private static Server nginx(Path folder, List<Integer> ports) throws IOException {
    String listeners =
        ports.stream()
            .map(port -> "listen " + Server.HOST + ":" + port + ";")
            .collect(Collectors.joining(" "));
    String configuration =
        """
        daemon off;
        master_process off;
        pid nginx.pid;
        events { worker_connections 4096; }
        http {
          access_log off;
          keepalive_requests 100000000;
          client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
          uwsgi_temp_path temp; scgi_temp_path temp;
          server { %s return 200 $server_port; }
        }
        """
            .formatted(listeners);
    Path file = Files.writeString(folder.resolve("nginx.conf"), configuration);
    return new Server(
        ports.get(0),
        folder.resolve("nginx.log"),
        "nginx",
        "-e",
        "stderr",
        "-p",
        folder.toString(),
        "-c",
        file.toString());
  }

  private static String url(Gateway gateway, Gateway.Service service) {
    return "http://" + Server.HOST + ":" + gateway.port() + "/" + service.name();
  }

  /**
   * A service that was not hashed after all, or a control that was, would meet a target with ease.
   */
  private static void checkItsBalancer(Gateway gateway, Gateway.Service service, boolean hashed)
      throws IOException {
    Set<String> reached = new HashSet<>();
    for (int i = 0; i < NODES; i++) {
      URLConnection connection = URI.create(url(gateway, service)).toURL().openConnection();
      connection.setRequestProperty(Gateway.KEY_HEADER, "user-1");
      try (InputStream body = connection.getInputStream()) {
        reached.add(new String(body.readAllBytes(), UTF_8));
      }
    }
    if (reached.size() != (hashed ? 1 : NODES)) {
      throw new IllegalStateException("One key of " + service + " reached " + reached);
    }
  }

  private static double wrk(Path script, String url, int seconds) throws IOException {
    // The last wrk hung up on its open requests. While the gateway cancels those, it may close a
    // pooled connection under a new request, with or without the starter.
    Server.pause(Duration.ofMillis(250));
    Process wrk =
        new ProcessBuilder(
                "wrk",
                "-t1",
                "-c" + CONNECTIONS,
                "-d" + seconds + "s",
                "-s",
                script.toString(),
                url)
            .redirectErrorStream(true)
            .start();
    String output = new String(wrk.getInputStream().readAllBytes(), UTF_8);
    Matcher rate = RATE.matcher(output);
    if (!rate.find() || output.contains("Non-2xx") || output.contains("Socket errors")) {
      throw new IllegalStateException("Requests failed:\n" + output);
    }
    return Double.parseDouble(rate.group(1));
  }

  private static String summary(List<List<Rates>> pairs) {
    Table table =
        new Table(
            "Throughput of Gateway WebFlux",
            Stream.of(
                "route, in " + PAIRS + " pairs of JVMs",
                "requests a second without the starter",
                "with it",
                "ratio",
                "95% interval",
                "target"));
    for (int i = 0; i < ROUTES.size(); i++) {
      SummaryStatistics control = new SummaryStatistics();
      SummaryStatistics starter = new SummaryStatistics();
      SummaryStatistics logRatios = new SummaryStatistics();
      for (List<Rates> pair : pairs) {
        Rates rates = pair.get(i);
        control.addValue(rates.control());
        starter.addValue(rates.starter());
        logRatios.addValue(Math.log(rates.starter() / rates.control()));
      }
      double ratio = Math.exp(logRatios.getMean());
      double t = new TDistribution(PAIRS - 1).inverseCumulativeProbability(0.975);
      double margin = Math.exp(t * logRatios.getStandardDeviation() / Math.sqrt(PAIRS));
      Route route = ROUTES.get(i);
      table.row(
          route.label(),
          Stream.of(
              Table.number(control.getGeometricMean(), 0),
              Table.number(starter.getGeometricMean(), 0),
              Table.number(ratio, 3) + (ratio >= route.target() ? "" : " **missed**"),
              Table.number(ratio / margin, 3) + " to " + Table.number(ratio * margin, 3),
              "≥ " + route.target()));
    }
    return table.toString();
  }
}
