package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import java.time.Duration;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;
import org.springframework.util.StringUtils;

/** How browsers treat the cookies that a gateway sets for one service. */
public record CookieRules(HashingProperties.Cookies settings) {
  /**
   * A shared cache that kept an answer with a cookie would give that to all its users. It is no
   * mere {@code private}, since Spring Security leaves out its {@code no-store} if the header is
   * there.
   */
  private static final String NOT_FOR_CACHES = "private, no-store";

  private static final Pattern URL_HOST = Pattern.compile("https?://(\\[[^]]*]|[^/:?#]*)");

  /**
   * Sets a cookie, unless the caller's browser may have one that it did not send, which this would
   * replace.
   *
   * @param answer adds a header to the answer
   * @param warn hears why a browser would never have or send the cookie
   */
  public void set(
      String name,
      String value,
      @Nullable Duration maxAge,
      Caller caller,
      BiConsumer<String, String> answer,
      Consumer<String> warn) {
    if (!isOnPath(caller.path())) {
      warn.accept(
          "Some requests are for paths outside cookies.path, so they neither bring nor get the cookie "
              + name);
      return;
    }
    if (isKeptFromThisSite(caller)) {
      return;
    }
    boolean needsHttps =
        settings.sameSite() == HashingProperties.SameSite.NONE
            || name.matches("(?i)__(secure|host)-.*");
    if (needsHttps && !caller.isSecure() && !isWithin(caller.host(), "localhost")) {
      warn.accept(
          "Browsers take the cookie "
              + name
              + " only over HTTPS, and some requests seem to come without. Behind a proxy that ends TLS, set server.forward-headers-strategy");
    }
    String domain = settings.domain() == null ? null : settings.domain().replaceFirst("^\\.", "");
    if (domain != null && !isWithin(caller.host(), domain)) {
      warn.accept(
          "Some requests are for a host outside cookies.domain, and their browsers drop the cookie "
              + name);
    }
    ResponseCookie.ResponseCookieBuilder cookie =
        ResponseCookie.from(name, value)
            .path(settings.path())
            .domain(domain)
            .httpOnly(true)
            .sameSite(StringUtils.capitalize(Names.of(settings.sameSite())))
            .secure(needsHttps || caller.isSecure());
    if (maxAge != null) {
      cookie.maxAge(maxAge);
    }
    answer.accept(HttpHeaders.SET_COOKIE, cookie.build().toString());
    answer.accept(HttpHeaders.CACHE_CONTROL, NOT_FOR_CACHES);
  }

  private boolean isOnPath(String path) {
    String root = settings.path();
    return path.equals(root) || path.startsWith(root.endsWith("/") ? root : root + "/");
  }

  private static boolean isWithin(String host, String domain) {
    return Names.lower("." + host).endsWith(Names.lower("." + domain));
  }

  /** Returns whether SameSite keeps a cookie from this request. */
  private boolean isKeptFromThisSite(Caller caller) {
    return switch (settings.sameSite()) {
      case NONE -> false;
      case LAX -> isCrossSite(caller) && !followsALink(caller);
      case STRICT -> isCrossSite(caller);
    };
  }

  /**
   * Browsers say so only to HTTPS and localhost. Elsewhere it goes by the page that caused the
   * request, and takes the last two parts of a host for its site.
   */
  private static boolean isCrossSite(Caller caller) {
    String said = first(caller, "Sec-Fetch-Site");
    if (!said.isEmpty()) {
      return said.equals("cross-site");
    }
    String origin = first(caller, HttpHeaders.ORIGIN);
    Matcher page = URL_HOST.matcher(origin.isEmpty() ? first(caller, HttpHeaders.REFERER) : origin);
    return origin.equals("null")
        || (page.lookingAt() && !siteOf(page.group(1)).equals(siteOf(hostInBrowser(caller))));
  }

  /** A proxy in front may have put its own target in the Host header. */
  private static String hostInBrowser(Caller caller) {
    Matcher forwarded =
        URL_HOST.matcher("http://" + first(caller, "X-Forwarded-Host").split(",", 2)[0]);
    return forwarded.lookingAt() && !forwarded.group(1).isEmpty()
        ? forwarded.group(1)
        : caller.host();
  }

  private static String siteOf(String host) {
    return Names.lower(host.substring(host.lastIndexOf('.', host.lastIndexOf('.') - 1) + 1));
  }

  private static boolean followsALink(Caller caller) {
    String destination = first(caller, "Sec-Fetch-Dest");
    return caller.method().equals("GET")
        && (destination.isEmpty()
            ? first(caller, HttpHeaders.ORIGIN).isEmpty()
            : destination.equals("document"));
  }

  private static String first(Caller caller, String header) {
    return caller.headers(header).stream().findFirst().orElse("").strip();
  }
}
