package dev.hashing.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A Markdown table under a heading. */
public final class Table {

  private final StringBuilder text = new StringBuilder();

  public Table(String title, Stream<String> columns) {
    List<String> names = columns.toList();
    text.append("\n### ").append(title).append("\n\n");
    row(names.stream());
    text.append("|---".repeat(names.size())).append("|\n");
  }

  void row(Stream<String> cells) {
    text.append(cells.collect(Collectors.joining(" | ", "| ", " |\n")));
  }

  public void row(String label, Stream<String> cells) {
    row(Stream.concat(Stream.of(label), cells));
  }

  public static String number(double value, int decimals) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
