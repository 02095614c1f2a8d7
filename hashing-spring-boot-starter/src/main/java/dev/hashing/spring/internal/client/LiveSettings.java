package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.config.InvalidSettingsException;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The last good settings: read at start-up, and afresh whenever the environment changes. */
public final class LiveSettings {

  private static final Log LOG = LogFactory.getLog(LiveSettings.class);

  private final Supplier<HashingSettings> reader;
  private volatile HashingSettings current;
  private volatile @Nullable String error;

  /** Reads the settings, and throws if they are invalid. */
  public LiveSettings(Supplier<HashingSettings> reader) {
    this.reader = reader;
    this.current = reader.get();
  }

  public HashingSettings current() {
    return current;
  }

  /** Returns why the last change was refused, or null if it was not. */
  public @Nullable String error() {
    return error;
  }

  void reload() {
    try {
      current = reader.get();
      error = null;
    } catch (InvalidSettingsException e) {
      error = e.getMessage();
      LOG.error(
          "The changed hashing properties are refused, and the last good ones stay: " + error);
    }
  }
}
