package dev.hashing.spring.internal.key;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The cookies that a gateway creates for one request. Each name is made once, so that retries, and
 * a fallback to another service with the same cookie, agree with what the caller is told.
 */
public final class NewCookies {
  /** The request attribute in which a gateway's adapter leaves this. */
  public static final String ATTRIBUTE = "dev.hashing.newCookies";

  /** Sets a cookie in the answer, by the rules of the service that is being called. */
  public interface Setter {
    void set(String name, String value, @Nullable Duration maxAge);
  }

  private final Map<String, String> values = new HashMap<>();
  private final Setter answer;

  public NewCookies(Setter answer) {
    this.answer = answer;
  }

  synchronized String valueOf(String name, @Nullable Duration maxAge) {
    return values.computeIfAbsent(name, unused -> create(name, maxAge));
  }

  private String create(String name, @Nullable Duration maxAge) {
    String value = UUID.randomUUID().toString();
    answer.set(name, value, maxAge);
    return value;
  }
}
