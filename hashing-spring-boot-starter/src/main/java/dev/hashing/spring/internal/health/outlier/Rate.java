package dev.hashing.spring.internal.health.outlier;

/** A rate of bad votes, of which only about the latest are kept. Its owner guards it. */
final class Rate {
  private final double most;
  private double bad;
  private double all;

  Rate(double most) {
    this.most = most;
  }

  void add(double moreBad, double moreGood) {
    double kept = Math.min(1, Math.max(0, most - moreBad - moreGood) / Math.max(all, 1e-9));
    bad = Math.max(0, bad * kept + moreBad);
    all = Math.max(0, all * kept + moreBad + moreGood);
  }

  double bad() {
    return bad;
  }

  double all() {
    return all;
  }

  /** Returns the rate as if one vote more were good, so that it is 0 without any. */
  double value() {
    return bad / (all + 1);
  }

  /** Returns the rate as if half a vote more were bad, so that a few votes prove little. */
  double cautious() {
    return (bad + 0.5) / (all + 1);
  }

  /** Returns a rate that the true one is unlikely to pass: about a 95% bound on a Poisson count. */
  double atMost() {
    return (bad + 3 + 2 * Math.sqrt(bad)) / (all + 3);
  }

  void clear() {
    bad = 0;
    all = 0;
  }
}
