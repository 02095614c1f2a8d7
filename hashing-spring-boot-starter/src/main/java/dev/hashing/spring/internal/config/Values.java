package dev.hashing.spring.internal.config;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.unit.DataSize;

/**
 * Turns text into values. Spring's converters are too forgiving here: they read {@code 1 5} as 15.
 * Each failure is an {@link IllegalArgumentException} whose message says what to write.
 */
public final class Values {

  private static final Pattern DECIMAL =
      Pattern.compile("[+-]?([0-9]++\\.?[0-9]*+|\\.[0-9]++)([eE][+-]?[0-9]{1,3})?");
  private static final Pattern SIZE = Pattern.compile("([0-9]{1,10}) ?(?:b|([kmg])i?b)?");
  private static final Duration LONGEST = Duration.ofDays(365);

  private Values() {}

  /** Returns a weight, from properties, a registry or a preview alike. */
  public static double weight(String text) {
    double weight = number(text);
    if (weight < 0) {
      throw new IllegalArgumentException("Use a weight of 0 or more; 0 drains the node.");
    }
    return Math.abs(weight);
  }

  static Object parse(String text, Class<?> type) {
    if (text.matches("\".*\"|'.*'")) {
      throw new IllegalArgumentException("Remove the quotes: here they are part of the value.");
    } else if (type == String.class) {
      return text;
    } else if (type == Double.class) {
      return number(text);
    } else if (type == Integer.class) {
      return wholeNumber(text);
    } else if (type == Set.class) {
      return Arrays.stream(text.split(",", -1)).map(item -> wholeNumber(item.strip())).toList();
    } else if (type == Boolean.class) {
      return truth(text);
    } else if (type == Duration.class) {
      return duration(text);
    } else if (type == DataSize.class) {
      return DataSize.ofBytes(size(text));
    } else if (type == StrategyKind.class) {
      return StrategyKind.parse(text);
    }
    return choice(text, (Enum<?>[]) type.getEnumConstants());
  }

  private static double number(String text) {
    String digits = text.strip();
    if (!DECIMAL.matcher(digits).matches() || Double.isInfinite(Double.parseDouble(digits))) {
      throw new IllegalArgumentException(
          "Write a number such as 2 or 1.5, with a point for decimals and no other separator.");
    }
    return Double.parseDouble(digits);
  }

  private static int wholeNumber(String text) {
    double number = DECIMAL.matcher(text).matches() ? Double.parseDouble(text) : Double.NaN;
    if (number != (int) number) {
      throw new IllegalArgumentException("Write a whole number below 2147483648, in digits alone.");
    }
    return (int) number;
  }

  private static boolean truth(String text) {
    return switch (Names.lower(text)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw new IllegalArgumentException("Write true or false.");
    };
  }

  private static Duration duration(String text) {
    String fix = "Write a duration from 0s to 365d with its unit, such as 500ms, 30s or 5m.";
    Duration duration;
    try {
      duration = DurationStyle.detectAndParse(text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(fix, e);
    }
    // Boot would read a bare 30 as milliseconds, and its writer may well mean seconds.
    boolean bare = !duration.isZero() && DECIMAL.matcher(text).matches();
    if (bare || duration.isNegative() || duration.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException(fix);
    }
    return duration;
  }

  static int size(String text) {
    Matcher size = SIZE.matcher(Names.lower(text));
    if (size.matches()) {
      int power = size.group(2) == null ? 0 : "kmg".indexOf(size.group(2)) + 1;
      double bytes = Long.parseLong(size.group(1)) * Math.pow(1024, power);
      if (bytes >= 1 && bytes <= DataSize.ofGigabytes(1).toBytes()) {
        return (int) bytes;
      }
    }
    throw new IllegalArgumentException("Write a whole size from 1B to 1GB, such as 64KB or 4MB.");
  }

  static <E extends Enum<?>> E choice(String text, E[] constants) {
    for (E constant : constants) {
      if (Names.alike(constant.name(), text)) {
        return constant;
      }
    }
    List<String> names = Arrays.stream(constants).map(Names::of).toList();
    throw new IllegalArgumentException(
        "Did you mean '%s'? The choices are %s."
            .formatted(Names.nearest(text, names), String.join(", ", names)));
  }
}
