package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.Addresses;
import dev.hashing.spring.internal.config.HashingProperties;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** The IP address of a gateway's client, without its port, and spelt alike on both gateways. */
public final class ClientAddress implements KeySource {

  /** The request attribute in which a gateway's filter leaves the address of its peer. */
  public static final String ATTRIBUTE = "dev.hashing.peerAddress";

  private static final Pattern FORWARDED_FOR = Pattern.compile("(?i)(?:^|;)\\s*for=([^;]+)");
  private static final Pattern WITH_PORT = Pattern.compile("(\\[.*]|[^:]*):[0-9]+");

  private final @Nullable String forwardedHeader;
  private final int trustedProxies;
  private final KeyCodec codec;

  ClientAddress(HashingProperties.Key options, KeyCodec codec) {
    this.forwardedHeader = options.forwardedHeader();
    this.trustedProxies = Objects.requireNonNullElse(options.trustedProxies(), 1);
    this.codec = codec;
  }

  @Override
  public byte @Nullable [] read(RequestData request) {
    List<String> hops =
        forwardedHeader == null
            ? List.of()
            : RequestParts.headerItems(request, forwardedHeader, ",");
    if (hops.isEmpty()) {
      return RequestParts.attribute(request, ATTRIBUTE) instanceof String peer
          ? normalise(peer)
          : null;
    }
    // Counted from the right: whatever lies further left, the client wrote itself.
    String hop = hops.get(Math.max(0, hops.size() - trustedProxies));
    Matcher standard = FORWARDED_FOR.matcher(hop);
    return normalise(RequestParts.unquote(standard.find() ? standard.group(1).strip() : hop));
  }

  private byte @Nullable [] normalise(String address) {
    Matcher withPort = WITH_PORT.matcher(address);
    String host = withPort.matches() ? withPort.group(1) : address;
    int zone = host.indexOf('%');
    return codec.text(Addresses.host(zone < 0 ? host : host.substring(0, zone)));
  }
}
