package dev.hashing.spring.internal.key;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.ServiceSettings;

/** Turns a key that code or a person names into the bytes that its requests are hashed by. */
public final class TextKeys {
  private static final int UNLIMITED = Integer.MAX_VALUE;

  private final KeyCodec codec;
  private final int longest;

  public TextKeys(ServiceSettings settings) {
    this.codec = new KeyCodec(settings.percentDecoding());
    this.longest = longest(settings);
  }

  /**
   * Nothing says which source is meant, so a key is cut only where every source would have cut it.
   * A resolver's key and a joined one never are.
   */
  private static int longest(ServiceSettings settings) {
    boolean joined =
        settings.properties().keyMode() == HashingProperties.KeyMode.ALL
            && settings.keys().size() > 1;
    return joined || settings.hasResolver()
        ? UNLIMITED
        : settings.keys().stream()
            .mapToInt(entry -> requireNonNullElse(entry.options().maxLength(), UNLIMITED))
            .max()
            .orElse(UNLIMITED);
  }

  public byte[] bytes(String key) {
    byte[] bytes = requireNonNull(codec.text(key));
    return longest == UNLIMITED ? bytes : Prefix.cut(bytes, longest);
  }
}
