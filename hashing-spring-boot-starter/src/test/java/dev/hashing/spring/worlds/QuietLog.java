package dev.hashing.spring.worlds;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.LoggerFactory;

/** Keeps thousands of simulated ejections out of the build's log. */
final class QuietLog implements BeforeAllCallback, AfterAllCallback {
  private static Logger health() {
    return (Logger) LoggerFactory.getLogger("dev.hashing.spring.internal.health");
  }

  @Override
  public void beforeAll(ExtensionContext context) {
    health().setLevel(Level.ERROR);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    health().setLevel(null);
  }
}
