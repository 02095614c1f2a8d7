package dev.hashing.spring.internal.config;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One spelling for each network address, so that every client gives a node the same id. */
public final class Addresses {

  private static final Pattern IPV6 = Pattern.compile("[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*");
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:[a-zA-Z]+://)?(.+):([0-9]{1,5})/?");

  private Addresses() {}

  /** Returns {@code host:port}, an IPv6 host in brackets. */
  public static String of(String host, int port) {
    String name = host(host);
    return (name.indexOf(':') < 0 ? name : "[" + name + "]") + ":" + port;
  }

  /** Returns {@link #of} for an address or a node's URI, and other text as it is. */
  static String normalise(String address) {
    Matcher parts = HOST_AND_PORT.matcher(address);
    return parts.matches() ? of(parts.group(1), Integer.parseInt(parts.group(2))) : address;
  }

  /**
   * Returns the host in lower case, without credentials or brackets, and IPv6 as RFC 5952 has it.
   */
  public static String host(String host) {
    String name = Names.lower(host.substring(host.lastIndexOf('@') + 1).strip());
    if (name.indexOf(':') < 0) {
      return name;
    }
    name = name.replace("[", "").replace("]", "");
    int percent = name.indexOf('%');
    int zone = percent < 0 ? name.length() : percent;
    String literal = name.substring(0, zone);
    return IPV6.matcher(literal).matches() ? shortest(literal) + name.substring(zone) : name;
  }

  @SuppressWarnings("AddressSelection") // in brackets it is parsed as a literal, never looked up
  private static String shortest(String literal) {
    String full;
    try {
      full = ":" + InetAddress.getByName("[" + literal + "]").getHostAddress() + ":";
    } catch (UnknownHostException malformed) {
      return literal;
    }
    for (int zeros = 8; zeros >= 2; zeros--) {
      String run = ":" + "0:".repeat(zeros);
      int at = full.indexOf(run);
      if (at >= 0) {
        String after = full.substring(at + run.length());
        return full.substring(Math.min(1, at), at)
            + "::"
            + after.substring(0, Math.max(0, after.length() - 1));
      }
    }
    return full.substring(1, full.length() - 1);
  }
}
