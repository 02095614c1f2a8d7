package dev.hashing.spring.internal.config;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks the settings of what a gateway adds to its answers. A cookie that browsers would drop is
 * refused.
 */
final class GatewayChecks {
  /** What HTTP allows as the name of a header or a cookie. */
  static final String TOKEN = "[\\w!#$%&'*+.^`|~-]+";

  private static final Pattern LABEL =
      Pattern.compile("[A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?");
  private static final Set<String> RESERVED_HEADERS =
      Set.of(
          "connection",
          "content-length",
          "content-type",
          "content-encoding",
          "transfer-encoding",
          "upgrade",
          "set-cookie",
          "cache-control",
          "location");

  /** Reports the value at a path, if one is written and the condition does not hold. */
  interface Requirements {
    void require(String path, boolean condition, String fix);
  }

  private GatewayChecks() {}

  static void check(HashingProperties.Service service, Requirements that) {
    HashingProperties.Pin pin = service.pin();
    String cookie = pin == null ? null : pin.cookie();
    that.require(
        "pin.cookie",
        cookie != null && cookie.matches(TOKEN),
        "Name the cookie with ASCII letters, digits, dashes and dots.");
    that.require(
        "pin.cookie",
        service.key().stream().noneMatch(key -> Objects.equals(key.cookie(), cookie)),
        "That cookie holds a key, which the pin would overwrite. Give the pin a name of its own.");
    that.require(
        "pin.max-age",
        pin != null && cookie != null && pin.maxAge() != null && pin.maxAge().toSeconds() >= 1,
        "Write 1s or more, beside pin.cookie; leave it out for a session cookie.");
    checkCookies(service, cookie, that);
    String header = service.nodeHeader();
    that.require(
        "node-header",
        header != null && header.matches(TOKEN) && !RESERVED_HEADERS.contains(Names.lower(header)),
        "Write the name of a header that HTTP has no use for, such as X-Served-By.");
  }

  private static void checkCookies(
      HashingProperties.Service service, @Nullable String pin, Requirements that) {
    HashingProperties.Cookies cookies = service.cookies();
    that.require(
        "cookies.domain",
        cookies.domain() != null && isDomain(cookies.domain()),
        "Write a domain of two or more parts, such as example.com, with no scheme, port or *. Browsers drop a cookie for any other.");
    that.require(
        "cookies.path",
        cookies.path().matches("/[!-:<-~]{0,1023}"),
        "Write a path that begins with /, in ASCII, with no space or semicolon.");
    boolean forOneHost =
        Stream.concat(
                Stream.ofNullable(pin),
                service.key().stream()
                    .filter(HashingProperties.Key::create)
                    .map(HashingProperties.Key::cookie))
            .anyMatch(name -> name != null && Names.lower(name).startsWith("__host-"));
    that.require(
        "cookies.domain",
        !forOneHost,
        "Remove it: browsers drop a cookie named __Host- that has a domain.");
    that.require(
        "cookies.path",
        !forOneHost || cookies.path().equals("/"),
        "Write /: browsers drop a cookie named __Host- that has any other path.");
  }

  private static boolean isDomain(String domain) {
    List<String> labels = List.of(domain.replaceFirst("^\\.", "").split("\\.", -1));
    return domain.length() <= 253
        && (labels.size() > 1 || domain.equalsIgnoreCase("localhost"))
        && labels.stream().allMatch(label -> LABEL.matcher(label).matches());
  }
}
