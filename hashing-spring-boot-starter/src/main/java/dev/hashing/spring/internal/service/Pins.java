package dev.hashing.spring.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.routing.Trail;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

/**
 * Reads and writes the pins of one service. A pin's value is a digest of its node's id, a dot, and
 * a random tag that tells its caller from others. With {@code max-age}, a dot and the second at
 * which it was set follow. Browsers keep these values, so their form must never change.
 * Thread-safe.
 */
final class Pins {
  private static final Pattern VALUE =
      Pattern.compile("([\\w-]{22})\\.([\\w-]{8})(?:\\.([0-9]{1,12}))?");
  private static final int DIGEST_BYTES = 16;
  private static final int TAG_BYTES = 6;

  /**
   * An answer that renews a pin cannot be cached, so that waits for this part of {@code max-age}.
   */
  private static final int RENEWALS_PER_AGE = 10;

  /**
   * A pin to a node that is listed.
   *
   * @param tag what health knows a caller with no key by, so that one whose page keeps failing has
   *     one vote, and cannot eject everybody's node
   * @param setAt in seconds since the epoch, or 0 if it does not say
   */
  record Pin(String node, String tag, long setAt) {}

  private record Index(Membership membership, Map<String, String> idsByDigest) {}

  private final InstantSource clock;
  private volatile @Nullable Index index;

  Pins(InstantSource clock) {
    this.clock = clock;
  }

  /** Returns the caller's pin, or null if it has none to one of these nodes. */
  @Nullable Pin of(Caller caller, Membership membership) {
    String prefix = membership.settings().pinCookie() + "=";
    for (String cookie : cookiesOf(caller)) {
      Matcher value =
          VALUE.matcher(cookie.startsWith(prefix) ? cookie.substring(prefix.length()) : "");
      String node = value.matches() ? idsByDigest(membership).get(value.group(1)) : null;
      if (node != null) {
        return new Pin(
            node, value.group(2), value.group(3) == null ? 0 : Long.parseLong(value.group(3)));
      }
    }
    return null;
  }

  private static List<String> cookiesOf(Caller caller) {
    return caller.headers(HttpHeaders.COOKIE).stream()
        .flatMap(line -> Stream.of(StringUtils.tokenizeToStringArray(line, ";")))
        .toList();
  }

  /** Returns the value that the caller must be given, or null if its pin is as it should be. */
  @Nullable String valueFor(Caller caller, Membership membership, Trail trail) {
    Pin pin = of(caller, membership);
    Duration maxAge = requireNonNull(membership.settings().properties().pin()).maxAge();
    long now = clock.instant().getEpochSecond();
    // A node that only failed is no reason to give up the one that may have the session.
    String node =
        !trail.hasFailed()
            ? trail.node()
            : pin != null ? pin.node() : trail.hasAnswer() ? trail.node() : null;
    if (node == null) {
      return null;
    }
    boolean due =
        pin == null
            || !pin.node().equals(node)
            || (maxAge != null
                && Math.abs(now - pin.setAt()) * RENEWALS_PER_AGE >= maxAge.toSeconds());
    if (!due) {
      return null;
    }
    return digest(node)
        + "."
        + (pin == null ? newTag() : pin.tag())
        + (maxAge == null ? "" : "." + now);
  }

  /** It is no secret, and need only differ from most others. */
  private static String newTag() {
    byte[] tag = new byte[TAG_BYTES];
    ThreadLocalRandom.current().nextBytes(tag);
    return Base64.getUrlEncoder().encodeToString(tag);
  }

  @SuppressWarnings("ReferenceEquality") // a membership is replaced, never changed
  private Map<String, String> idsByDigest(Membership membership) {
    Index known = index;
    if (known == null || known.membership() != membership) {
      known =
          new Index(
              membership,
              membership.ids().stream().collect(Collectors.toMap(Pins::digest, id -> id)));
      index = known;
    }
    return known.idsByDigest();
  }

  private static String digest(String id) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(("pin:" + id).getBytes(UTF_8));
      return Base64.getUrlEncoder()
          .withoutPadding()
          .encodeToString(Arrays.copyOf(digest, DIGEST_BYTES));
    } catch (NoSuchAlgorithmException everyJvmHasIt) {
      throw new IllegalStateException(everyJvmHasIt);
    }
  }
}
