package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.config.Names;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Tells the log what happens to the nodes of one service. */
public final class HealthLog {
  /** Users set levels by this name. */
  private static final Log LOG = LogFactory.getLog("dev.hashing.spring.internal.health.Ejections");

  private final String service;

  public HealthLog(String service) {
    this.service = service;
  }

  public void ejected(String id, String howLong, Cause cause) {
    warn(
        "node '%s' is ejected %s as %s: %s"
            .formatted(id, howLong, Names.of(cause.verdict()), cause.evidence()));
  }

  public void back(String id) {
    LOG.info(line("node '" + id + "' is back"));
  }

  public void warn(String text) {
    LOG.warn(line(text));
  }

  /** Returns the text as a sentence about the service. */
  public String line(String text) {
    return Names.printable("Service '" + service + "' " + text);
  }
}
