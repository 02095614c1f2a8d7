package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.config.Names;
import java.net.URI;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * Where an attempt was sent, to be looked for in errors. Most transports name the address that they
 * could not connect to, but only in their messages.
 *
 * @param port -1 for the scheme's own
 */
public record Address(@Nullable String host, int port) {
  private static final Pattern PORT = Pattern.compile(":([0-9]{1,5})(?![0-9:\\]])");

  public static Address of(URI url) {
    return new Address(url.getHost(), url.getPort());
  }

  /** Returns a URL that was meant for one node, as it is for another. */
  public static URI move(URI url, ServiceInstance next) {
    boolean socket = Names.lower(url.getScheme()).startsWith("ws");
    String scheme = !next.isSecure() ? url.getScheme() : socket ? "wss" : "https";
    return UriComponentsBuilder.fromUri(url)
        .scheme(scheme)
        .host(next.getHost())
        .port(next.getPort())
        .build(true)
        .toUri();
  }

  /**
   * Returns whether the text names this address. An IPv6 host has too many spellings to compare.
   */
  boolean isIn(String text) {
    return host != null
        && (host.contains(":") || Names.lower(text).contains(Names.lower(host)))
        && PORT.matcher(text)
            .results()
            .map(found -> Integer.parseInt(found.group(1)))
            .anyMatch(this::hasPort);
  }

  /** Returns whether the text names some address, but not this one. */
  boolean isContradictedBy(String text) {
    return host != null && PORT.matcher(text).find() && !isIn(text);
  }

  private boolean hasPort(int other) {
    return port < 0 ? other == 80 || other == 443 : other == port;
  }
}
