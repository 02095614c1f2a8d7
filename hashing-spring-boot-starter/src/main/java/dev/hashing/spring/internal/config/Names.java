package dev.hashing.spring.internal.config;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.springframework.util.StringUtils;

/** Spelling: how names are compared, written and corrected. */
public final class Names {

  private static final Pattern CONTROLS = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");

  private Names() {}

  /** Returns the name in lower case, which is how services are told apart. */
  public static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }

  /** Returns a constant as properties, JSON and tags spell it: {@code next-node}. */
  public static String of(Enum<?> constant) {
    return lower(constant.name()).replace('_', '-');
  }

  /** Returns text that may hold anything, made safe for one line of a log. */
  public static String printable(String text) {
    return CONTROLS.matcher(text).replaceAll("?");
  }

  /** Returns the name without its case and separators. */
  static String uniform(String name) {
    return StringUtils.deleteAny(lower(name), "-_. ");
  }

  static boolean alike(String first, String second) {
    return uniform(first).equals(uniform(second));
  }

  static String nearest(String written, Collection<String> candidates) {
    return Collections.min(candidates, Comparator.comparingInt(name -> distance(written, name)));
  }

  /** Returns how many letters must be added, dropped or changed to make the names alike. */
  static int distance(String first, String second) {
    String a = uniform(first);
    String b = uniform(second);
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int changed = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
