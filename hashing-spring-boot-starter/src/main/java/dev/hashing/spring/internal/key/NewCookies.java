package dev.hashing.spring.internal.key;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;

/**
 * The cookies that a gateway creates for one request. Each name is made once, so that retries, and
 * a fallback to another service with the same cookie, agree with what the caller is told.
 */
public final class NewCookies {

  /** The request attribute in which a gateway's filter leaves this. */
  public static final String ATTRIBUTE = "dev.hashing.newCookies";

  /**
   * A shared cache that kept the answer would give all its users one key. It is no mere {@code
   * private}, since Spring Security leaves out its {@code no-store} if the header is there.
   */
  private static final String NOT_FOR_CACHES = "private, no-store";

  private final Map<String, String> values = new HashMap<>();
  private final boolean secure;
  private final BiConsumer<String, String> answer;

  /** Takes whether the caller came by HTTPS, and a way to add a header to the answer. */
  public NewCookies(boolean secure, BiConsumer<String, String> answer) {
    this.secure = secure;
    this.answer = answer;
  }

  synchronized String valueOf(String name, @Nullable Duration maxAge) {
    return values.computeIfAbsent(name, unused -> create(name, maxAge));
  }

  private String create(String name, @Nullable Duration maxAge) {
    String value = UUID.randomUUID().toString();
    ResponseCookie.ResponseCookieBuilder cookie =
        ResponseCookie.from(name, value).path("/").httpOnly(true).sameSite("Lax").secure(secure);
    if (maxAge != null) {
      cookie.maxAge(maxAge);
    }
    answer.accept(HttpHeaders.SET_COOKIE, cookie.build().toString());
    answer.accept(HttpHeaders.CACHE_CONTROL, NOT_FOR_CACHES);
    return value;
  }
}
