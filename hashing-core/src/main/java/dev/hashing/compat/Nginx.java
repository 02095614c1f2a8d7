package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.KeyHash;
import dev.hashing.Node;
import dev.hashing.RingLayout;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The ring of nginx's {@code hash KEY consistent}. */
record Nginx() implements RingLayout {

  private static final Pattern SOCKET = Pattern.compile("(?is)unix:(.*)");
  private static final Pattern HOST_AND_PORT = Pattern.compile("(?s)(.*):([0-9]*)");

  @Override
  public String name() {
    return "nginx";
  }

  @Override
  public void check(Node node) {
    Limits.requireWholeWeight(name(), node);
  }

  @Override
  public long pointCount(Node node, int nodeCount, double totalWeight) {
    return (long) (160 * node.weight());
  }

  /** Each point is the checksum of the address and the point before. */
  @Override
  public long[] points(Node node, int count) {
    byte[] address = hostZeroPort(node.id()).getBytes(UTF_8);
    long[] points = new long[count];
    long previous = 0;
    for (int i = 0; i < count; i++) {
      previous = keyHash().hash(Digests.withLittleEndian(address, (int) (previous >>> 32)));
      points[i] = previous;
    }
    return points;
  }

  private static String hostZeroPort(String id) {
    Matcher socket = SOCKET.matcher(id);
    if (socket.matches()) {
      return socket.group(1) + '\0';
    }
    Matcher address = HOST_AND_PORT.matcher(id);
    return address.matches() ? address.group(1) + '\0' + address.group(2) : id + '\0';
  }

  @Override
  public KeyHash keyHash() {
    return Digests.CRC32_POSITION;
  }

  @Override
  public int keyBits() {
    return Integer.SIZE;
  }
}
