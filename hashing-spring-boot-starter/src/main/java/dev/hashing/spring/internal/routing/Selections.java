package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.Names;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;

/**
 * How often one node has been chosen, for each reason. Many threads can count without contending.
 */
@SuppressWarnings("EnumOrdinal")
public final class Selections {
  private final List<LongAdder> counts =
      Arrays.stream(Reason.values()).map(reason -> new LongAdder()).toList();

  Selections() {}

  void count(Reason reason) {
    counts.get(reason.ordinal()).increment();
  }

  public long total() {
    return counts.stream().mapToLong(LongAdder::sum).sum();
  }

  /** Gives the name of each reason with its live count. */
  public void forEach(BiConsumer<String, LongSupplier> action) {
    for (Reason reason : Reason.values()) {
      action.accept(Names.of(reason), counts.get(reason.ordinal())::sum);
    }
  }
}
