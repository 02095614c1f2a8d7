package dev.hashing.spring.internal.config;

import java.util.StringJoiner;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Explains a failed start-up: each property, where it was set, and the fix. */
final class InvalidSettingsFailureAnalyzer
    extends AbstractFailureAnalyzer<InvalidSettingsException> {

  @Override
  protected FailureAnalysis analyze(Throwable failure, InvalidSettingsException cause) {
    StringBuilder description = new StringBuilder("The hashing properties cannot be used:\n");
    StringJoiner action = new StringJoiner("\n\n");
    for (InvalidSettingsException.Problem problem : cause.problems()) {
      description
          .append("\n    Property: ")
          .append(Names.printable(problem.property()))
          .append("\n    Origin: ")
          .append(Names.printable(problem.origin()))
          .append("\n    Reason: it ")
          .append(Names.printable(problem.fault()))
          .append('\n');
      action.add(Names.printable(problem.property() + ": " + problem.fix()));
    }
    return new FailureAnalysis(description.toString(), action.toString(), cause);
  }
}
