package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/** Sums a placement up in 64 bits. docs/specification.md gives the format. */
final class Fingerprint {

  /** A custom hash has no name to include, so the owners of some fixed keys stand for it. */
  private static final int PROBES = 64;

  private Fingerprint() {}

  static String of(AbstractPlacement placement) {
    StringBuilder text = new StringBuilder(placement.strategy().name()).append('\n');
    HexFormat hex = HexFormat.of();
    for (Node node : placement.weightedNodes()) {
      text.append(hex.formatHex(node.id().getBytes(UTF_8)))
          .append(' ')
          .append(hex.toHexDigits(Double.doubleToLongBits(node.weight())))
          .append('\n');
    }
    if (!placement.weightedNodes().isEmpty()) {
      for (int i = 0; i < PROBES; i++) {
        text.append(placement.ownerIndex(("probe-" + i).getBytes(UTF_8))).append('\n');
      }
    }
    return hex.toHexDigits(Hashes.XXH3.hash(text.toString().getBytes(UTF_8)));
  }
}
