package dev.hashing.spring.internal.config;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Collectors;

/** The properties under {@code hashing} cannot be used. */
public final class InvalidSettingsException extends RuntimeException {

  private static final long serialVersionUID = 1;

  /** One mistake: the property as written, where it was set, what is wrong, and what to do. */
  record Problem(String property, String origin, String fault, String fix) implements Serializable {
    String sentence() {
      return Names.printable(property + " (set in " + origin + ") " + fault + ". " + fix);
    }
  }

  private final Problem[] problems;

  InvalidSettingsException(List<Problem> problems) {
    super(problems.stream().map(Problem::sentence).collect(Collectors.joining(" ")));
    this.problems = problems.toArray(Problem[]::new);
  }

  List<Problem> problems() {
    return List.of(problems);
  }
}
