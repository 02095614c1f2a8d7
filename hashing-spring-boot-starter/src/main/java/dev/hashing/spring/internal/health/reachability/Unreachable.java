package dev.hashing.spring.internal.health.reachability;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.evidence.Backoff;
import dev.hashing.spring.internal.membership.Member;

/** A node that is out because a dial has failed, and when a request may try it. */
final class Unreachable {
  final Member member;

  /** The calls up to this serial were under way when it went, and say nothing of its return. */
  final long since;

  private final HashingProperties.Ejection settings;
  private volatile long trialAt;
  private int trials;
  private boolean accepting;

  Unreachable(Member member, long since, HashingProperties.Ejection settings, long now) {
    this.member = member;
    this.since = since;
    this.settings = settings;
    trialAt = now + Backoff.millis(settings, 0);
  }

  long trialAt() {
    return trialAt;
  }

  /** Takes the trial, if one is due. */
  synchronized boolean admit(long now) {
    if (now < trialAt) {
      return false;
    }
    trialAt = now + Backoff.millis(settings, ++trials);
    return true;
  }

  /** Notes a dial, and returns whether it is the second in a row that the node has accepted. */
  synchronized boolean dialled(boolean accepted, long now) {
    boolean again = accepted && accepting;
    accepting = accepted;
    if (accepted) {
      trialAt = Math.min(trialAt, now);
    }
    return again;
  }
}
