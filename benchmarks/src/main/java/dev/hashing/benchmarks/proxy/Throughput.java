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
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Requests a second through the gateway, from wrk to nginx, under hashing and under round robin.
 *
 * <p>The services share one JVM, and so its compiled code. A round gives each of them one second,
 * and yields ratios of its own, since a shared machine's speed drifts far more than they differ.
 */
public final class Throughput {

  private static final int ROUNDS = Integer.getInteger("rounds", 48);
  private static final int WARM_UP_ROUNDS = 16;
  private static final int NODES = 10;
  private static final int CONNECTIONS = 32;
  private static final double TARGET = 0.95;

  /** Their names are of one length, so that their requests are too. */
  private static final List<Gateway.Service> SERVICES =
      List.of(
          new Gateway.Service("robin", false, List.of(), List.of()),
          new Gateway.Service("plain", true, List.of(), List.of()),
          new Gateway.Service("bound", true, List.of("bounded-load.factor=1.25"), List.of()));

  private static final List<String> LABELS =
      List.of("round robin", "hashing", "hashing, `bounded-load.factor: 1.25`");

  /** Every order of the services, so that none always follows the same other. */
  private static final int[][] ORDERS = {
    {0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {0, 2, 1}, {2, 1, 0}, {1, 0, 2}
  };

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
    Files.createDirectories(folder);
    Path script = Files.writeString(folder.resolve("keys.lua"), WRK_SCRIPT);
    Map<String, Integer> nodes = new HashMap<>();
    while (nodes.size() < NODES) {
      int port = Server.freePort();
      if (!nodes.containsValue(port)) {
        nodes.put("node-" + nodes.size(), port);
      }
    }
    double[][] rates = new double[SERVICES.size()][ROUNDS];
    try (Server nginx = nginx(folder.toAbsolutePath(), List.copyOf(nodes.values()));
        Gateway gateway = new Gateway(folder, SERVICES)) {
      for (Gateway.Service service : SERVICES) {
        gateway.register(service.name(), nodes);
        checkItsBalancer(gateway, service);
      }
      for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
        double[] measured = new double[SERVICES.size()];
        for (int service : ORDERS[Math.floorMod(round, ORDERS.length)]) {
          measured[service] = wrk(script, url(gateway, SERVICES.get(service)));
          if (round >= 0) {
            rates[service][round] = measured[service];
          }
        }
        System.out.println(
            (round < 0 ? "warm-up" : "round " + (round + 1)) + ": " + Arrays.toString(measured));
      }
    }
    return summary(rates);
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

  /** A service that was not hashed after all would meet the target with ease. */
  private static void checkItsBalancer(Gateway gateway, Gateway.Service service)
      throws IOException {
    Set<String> reached = new HashSet<>();
    for (int i = 0; i < NODES; i++) {
      URLConnection connection = URI.create(url(gateway, service)).toURL().openConnection();
      connection.setRequestProperty(Gateway.KEY_HEADER, "user-1");
      try (InputStream body = connection.getInputStream()) {
        reached.add(new String(body.readAllBytes(), UTF_8));
      }
    }
    if (reached.size() != (service.hashed() ? 1 : NODES)) {
      throw new IllegalStateException("One key of " + service + " reached " + reached);
    }
  }

  private static double wrk(Path script, String url) throws IOException {
    // The last wrk hung up on its open requests. While the gateway cancels those, it may close a
    // pooled connection under a new request, with or without the starter.
    Server.pause(Duration.ofMillis(250));
    Process wrk =
        new ProcessBuilder("wrk", "-t1", "-c" + CONNECTIONS, "-d1s", "-s", script.toString(), url)
            .redirectErrorStream(true)
            .start();
    String output = new String(wrk.getInputStream().readAllBytes(), UTF_8);
    Matcher rate = RATE.matcher(output);
    if (!rate.find() || output.contains("Non-2xx") || output.contains("Socket errors")) {
      throw new IllegalStateException("Requests failed:\n" + output);
    }
    return Double.parseDouble(rate.group(1));
  }

  private static String summary(double[][] rates) {
    Table table =
        new Table(
            "Throughput of Gateway WebFlux",
            Stream.of(
                "median of " + ROUNDS + " rounds",
                "requests a second",
                "over round robin (target ≥ " + TARGET + ")",
                "95% interval of that median",
                "middle half of the rounds"));
    table.row(LABELS.get(0), Stream.of(Table.number(quantile(rates[0], 0.5), 0), "", "", ""));
    for (int service = 1; service < rates.length; service++) {
      double[] own = rates[service];
      double[] ratios = IntStream.range(0, ROUNDS).mapToDouble(i -> own[i] / rates[0][i]).toArray();
      double median = quantile(ratios, 0.5);
      table.row(
          LABELS.get(service),
          Stream.of(
              Table.number(quantile(own, 0.5), 0),
              Table.number(median, 3) + (median >= TARGET ? "" : " **missed**"),
              // How many rounds fall below the true median is binomial, whatever their
              // distribution.
              aroundMedian(ratios, Math.min(0.5, 0.98 / Math.sqrt(ROUNDS))),
              aroundMedian(ratios, 0.25)));
    }
    return table.toString();
  }

  private static String aroundMedian(double[] values, double reach) {
    return Table.number(quantile(values, 0.5 - reach), 3)
        + " to "
        + Table.number(quantile(values, 0.5 + reach), 3);
  }

  private static double quantile(double[] values, double fraction) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    double position = fraction * (sorted.length - 1);
    int below = (int) position;
    int above = (int) Math.ceil(position);
    return sorted[below] + (position - below) * (sorted[above] - sorted[below]);
  }
}
