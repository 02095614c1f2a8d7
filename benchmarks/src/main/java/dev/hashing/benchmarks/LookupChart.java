package dev.hashing.benchmarks;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Draws the lookup times at 100 equal nodes as bars, ours in colour and the peers in grey. */
final class LookupChart {

  private static final int NODES = 100;
  private static final int LEFT = 200;
  private static final int WIDEST = 440;
  private static final int ROW = 24;
  private static final List<Contender> OURS =
      List.of(Contender.RENDEZVOUS, Contender.TABLE, Contender.RING, Contender.KETAMA);

  private LookupChart() {}

  /** Draws the first JDK's. */
  static String draw(List<Timings> jdks) {
    Timings timings = jdks.get(0);
    List<Contender> rows =
        Arrays.stream(Contender.values())
            .filter(contender -> contender != Contender.LARGE_TABLE)
            .sorted(Comparator.comparingDouble(contender -> timings.owner(contender, NODES)))
            .toList();
    double slowest = timings.owner(rows.get(rows.size() - 1), NODES);
    StringBuilder svg = new StringBuilder();
    svg.append(
        String.format(
            Locale.ROOT,
            """
        <svg xmlns="http://www.w3.org/2000/svg" width="720" height="%d" font-family="sans-serif" font-size="13">
        <rect width="100%%" height="100%%" fill="#fff"/>
        <text x="12" y="24" font-weight="bold">Lookup time over that of hashing the key alone: %d nodes, %s</text>
        """,
            52 + ROW * rows.size(),
            NODES,
            timings.jdk()));
    int y = 40;
    for (Contender contender : rows) {
      double time = timings.owner(contender, NODES);
      double width = WIDEST * time / slowest;
      svg.append(
          String.format(
              Locale.ROOT,
              """
          <text x="%d" y="%d" text-anchor="end">%s</text>
          <rect x="%d" y="%d" width="%.1f" height="17" fill="%s"/>
          <text x="%.1f" y="%d">%.1f</text>
          """,
              LEFT - 8,
              y + 13,
              contender.label.replace("`", ""),
              LEFT,
              y,
              width,
              OURS.contains(contender) ? "#0072b2" : "#a9b1bd",
              LEFT + width + 6,
              y + 13,
              time / timings.of(Case.FLOOR)));
      y += ROW;
    }
    return svg + "</svg>\n";
  }
}
