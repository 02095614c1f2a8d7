package dev.hashing.benchmarks.proxy;

import dev.hashing.benchmarks.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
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
    Table table =
        new Table(
            "The count / healthy keys moved",
            Stream.of("fault", "count", "hashing", "HAProxy " + HaProxy.version()));
    List<Integer> outcomes = new ArrayList<>();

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
      List<Proxy.Starter> proxies =
          List.of(
              (fault, nodes, spares) -> new HashingProxy(gateway, fault, nodes),
              (fault, nodes, spares) -> new HaProxy(folder, fault, nodes, spares));
      List<Trial.Result> unused = sideBySide(REHEARSAL, proxies);
      for (Fault fault : faults) {
        List<Trial.Result> results = sideBySide(fault, proxies);
        List<String> cells = results.stream().map(FaultRun::cell).toList();
        System.out.println(fault.id() + ": " + cells);
        table.row(fault.description(), Stream.concat(Stream.of(fault.counted()), cells.stream()));
        outcomes.add(Integer.signum(results.get(0).figure() - results.get(1).figure()));
      }
    }
    return table
        + "\nBy the count, hashing wins %d of these %d rows, ties in %d and loses %d.\n"
            .formatted(
                Collections.frequency(outcomes, -1),
                outcomes.size(),
                Collections.frequency(outcomes, 0),
                Collections.frequency(outcomes, 1));
  }

  private static String cell(Trial.Result result) {
    return Table.number(result.figure(), 0) + " / " + result.moved();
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

  private static List<Trial.Result> sideBySide(Fault fault, List<Proxy.Starter> proxies)
      throws InterruptedException, ExecutionException {
    List<Callable<Trial.Result>> trials = new ArrayList<>();
    proxies.forEach(proxy -> trials.add(() -> Trial.run(fault, proxy)));
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      List<Trial.Result> results = new ArrayList<>();
      for (Future<Trial.Result> trial : threads.invokeAll(trials)) {
        results.add(trial.get());
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }
}
