package dev.hashing.benchmarks.proxy;

import dev.hashing.benchmarks.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import reactor.core.publisher.Hooks;

/** Sends each fault through the gateway and through HAProxy, side by side, on separate nodes. */
public final class FaultRun {

  private static final Fault REHEARSAL =
      new Fault("rehearsal", "", "", FaultRun::rehearse, 5, List.of(Fault.Setting.CALL_LIMIT));

  private FaultRun() {}

  /** Unreported traffic, so that the first row meets no cold JVM, in its errors either. */
  private static int rehearse(Trial trial) {
    trial.victim().close();
    return Trial.bad(trial.sweep(Trial.KEYS));
  }

  /** Measures, with the proxies' settings and logs in the folder. */
  public static String table(Path folder)
      throws IOException, InterruptedException, ExecutionException {
    Files.createDirectories(folder);
    Hooks.onErrorDropped(reset -> {}); // The nodes' connections are broken on purpose.
    List<Fault> faults = new ArrayList<>(named("rows", Fault.ALL));
    faults.removeAll(named("skip", List.of()));
    List<String> rivals = List.of(System.getProperty("haproxy", "best,passive").split(","));
    String notes = notes(rivals);
    Table table =
        new Table(
            "Faults: the count / healthy keys moved",
            Stream.concat(
                Stream.of("fault", "count", "hashing"),
                rivals.stream().map(name -> "HAProxy, " + name)));

    List<Gateway.Service> services =
        Stream.concat(Stream.of(REHEARSAL), faults.stream()).map(HashingProxy::serviceFor).toList();
    // HAProxy is told of a new node at once, so the gateway must not wait for the usual 35 s.
    try (Gateway gateway =
        new Gateway(
            folder,
            services,
            "spring.cloud.loadbalancer.cache.ttl=500ms",
            // The breaker is there for its time limit. Its bulkhead would refuse a 26th open call.
            "spring.cloud.circuitbreaker.bulkhead.resilience4j.enabled=false",
            "spring.main.sources=" + Zones.class.getName())) {
      List<Proxy.Starter> proxies = new ArrayList<>();
      proxies.add((fault, nodes, spares) -> new HashingProxy(gateway, fault, nodes));
      for (String name : rivals) {
        proxies.add((fault, nodes, spares) -> new HaProxy(folder, name, fault, nodes, spares));
      }
      List<String> unused = sideBySide(REHEARSAL, proxies);
      for (Fault fault : faults) {
        List<String> cells = sideBySide(fault, proxies);
        System.out.println(fault.id() + ": " + cells);
        table.row(fault.description(), Stream.concat(Stream.of(fault.counted()), cells.stream()));
      }
    }
    return table + notes;
  }

  private static List<Fault> named(String option, List<Fault> otherwise) {
    String ids = System.getProperty(option);
    return ids == null ? otherwise : Stream.of(ids.split(",")).map(FaultRun::fault).toList();
  }

  private static Fault fault(String id) {
    List<String> ids = Fault.ALL.stream().map(Fault::id).toList();
    if (!ids.contains(id)) {
      throw new IllegalArgumentException("No row is named '" + id + "'. The rows are " + ids);
    }
    return Fault.ALL.get(ids.indexOf(id));
  }

  private static List<String> sideBySide(Fault fault, List<Proxy.Starter> proxies)
      throws InterruptedException, ExecutionException {
    List<Callable<Trial.Result>> trials = new ArrayList<>();
    proxies.forEach(proxy -> trials.add(() -> Trial.run(fault, proxy)));
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      List<String> cells = new ArrayList<>();
      for (Future<Trial.Result> trial : threads.invokeAll(trials)) {
        cells.add(Table.number(trial.get().figure(), 0) + " / " + trial.get().moved());
      }
      return cells;
    } finally {
      threads.shutdownNow();
    }
  }

  private static String notes(List<String> rivals) throws IOException {
    StringBuilder text =
        new StringBuilder(
            """

            Unless a row says otherwise, five nodes answer in 5 ms, and the traffic is 400 keys at 100 requests a second
            for 12 s. No proxy retries or redispatches.
            An answer is slow after %d ms. A healthy key is one whose node stays well, and it has moved if it ever
            reached another node, or in the end reaches none. A sick node fails its health checks as it does other
            requests, which is the best case for checks; the gateway sends none.

            HAProxy %s runs one thread. It has `%s`, `%s` or `%s` where
            the row names a bound, a limit or warm-up, and always:

            %s"""
                .formatted(
                    Caller.SLOW.toMillis(),
                    HaProxy.version(),
                    HaProxy.line(Fault.Setting.BOUND),
                    HaProxy.line(Fault.Setting.CALL_LIMIT),
                    HaProxy.line(Fault.Setting.WARM_UP),
                    HaProxy.COMMON.indent(4)));
    for (String name : rivals) {
      text.append("\n\"")
          .append(name)
          .append("\" adds:\n\n")
          .append(HaProxy.settings(name).indent(4));
    }
    return text.toString();
  }
}
