package dev.hashing.spring.internal.health.reachability;

import dev.hashing.spring.internal.health.evidence.Answers;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.evidence.HealthLog;
import dev.hashing.spring.internal.health.evidence.Verdict;
import dev.hashing.spring.internal.membership.Member;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps out the nodes that accept no connection. That needs no votes, peers or limit: no key causes
 * it, and such a node can serve nobody.
 *
 * <p>A failed connection is checked by a dial, since it may have been to another host, as after a
 * redirect. A node that fails the dial is out, and is dialled each second. It gets a trial when it
 * accepts one, and is back when it passes the trial or accepts another. It also gets a trial from
 * time to time, since a client behind a proxy can never dial it.
 */
public final class Reachability {
  public static final Cause CAUSE =
      new Cause(Verdict.UNREACHABLE, "a connection failed, and so did a dial");

  private static final Duration BETWEEN_DIALS = Duration.ofSeconds(1);

  private final InstantSource clock;
  private final Dialler dialler;
  private final Answers answers;
  private final HealthLog log;
  private final Consumer<String> onChange;
  private final Map<String, Unreachable> out = new ConcurrentHashMap<>();
  private final PerNode<AtomicLong> counts = new PerNode<>(id -> new AtomicLong());

  /** For each node that is being checked, what to do for its failed calls if it accepts. */
  private final Map<String, List<Runnable>> checks = new HashMap<>();

  private @Nullable Membership listed;

  /** Takes what to tell of each node that goes or comes back. */
  public Reachability(
      InstantSource clock,
      Dialler dialler,
      Answers answers,
      HealthLog log,
      Consumer<String> onChange) {
    this.clock = clock;
    this.dialler = dialler;
    this.answers = answers;
    this.log = log;
    this.onChange = onChange;
  }

  public boolean isOut(String id) {
    return out.containsKey(id);
  }

  /** Returns whether the node is out, and no trial of it is due. */
  public boolean bars(String id) {
    Unreachable node = out.get(id);
    return node != null && clock.millis() < node.trialAt();
  }

  /** Lets a request through, unless the node is out and another has taken its trial. */
  public boolean admit(String id) {
    Unreachable node = out.get(id);
    return node == null || node.admit(clock.millis());
  }

  /** Returns when the node's next trial is due, or null if it is not out. */
  public @Nullable Instant trialAt(String id) {
    Unreachable node = out.get(id);
    return node == null ? null : Instant.ofEpochMilli(node.trialAt());
  }

  /** Returns how often the node has gone. */
  public long count(String id) {
    return counts.of(id).get();
  }

  /** Takes a call that got through to its node, whatever came of it. */
  public void reached(Attempt attempt) {
    Unreachable node = out.get(attempt.id());
    if (node != null && attempt.serial() > node.since) {
      readmit(node);
    }
  }

  /** Takes a call that could not connect, and what to do if the fault lay elsewhere. */
  public void failed(Attempt attempt, Runnable ifReachable) {
    Member member = attempt.target().member();
    if (member == null) {
      ifReachable.run();
      return;
    }
    List<Runnable> waiting;
    synchronized (this) {
      if (isOut(member.id())) {
        return;
      }
      waiting = checks.computeIfAbsent(member.id(), id -> new ArrayList<>());
      waiting.add(ifReachable);
      if (waiting.size() > 1) {
        return;
      }
    }
    dial(member, Duration.ZERO, accepted -> checked(attempt, member, waiting, accepted));
  }

  /** Dials a node for a caller that wants to know itself. The result changes nothing here. */
  public CompletableFuture<Boolean> accepts(Member member) {
    CompletableFuture<Boolean> accepted = new CompletableFuture<>();
    dial(member, Duration.ZERO, accepted::complete);
    return accepted;
  }

  private void dial(Member member, Duration delay, Consumer<Boolean> accepted) {
    int colon = member.address().lastIndexOf(':');
    int given = Integer.parseInt(member.address().substring(colon + 1));
    int usual = member.secure() ? 443 : 80;
    dialler.dial(member.address().substring(0, colon), given < 0 ? usual : given, delay, accepted);
  }

  @SuppressWarnings("ReferenceEquality") // a reset may have dropped this check
  private void checked(Attempt attempt, Member member, List<Runnable> waiting, boolean accepted) {
    synchronized (this) {
      if (checks.get(member.id()) != waiting) {
        return;
      }
      checks.remove(member.id());
      if (!accepted && !isReplaced(member)) {
        takeOut(new Unreachable(member, answers.latest(), attempt.settings(), clock.millis()));
      }
    }
    if (accepted) {
      waiting.forEach(Runnable::run);
    }
  }

  private boolean isListed(Member member) {
    return listed != null && listed.hasProcess(member);
  }

  private boolean isReplaced(Member member) {
    return listed != null && listed.find(member.id()) != null && !isListed(member);
  }

  private void takeOut(Unreachable node) {
    String id = node.member.id();
    out.put(id, node);
    counts.of(id).incrementAndGet();
    log.ejected(id, "until it accepts connections,", CAUSE);
    onChange.accept(id);
    dialLater(node);
  }

  private synchronized void dialLater(Unreachable node) {
    Member member = node.member;
    if (node.equals(out.get(member.id())) && isListed(member)) {
      dial(
          member,
          BETWEEN_DIALS,
          accepted -> {
            if (node.dialled(accepted, clock.millis())) {
              readmit(node);
            }
            dialLater(node);
          });
    }
  }

  private synchronized void readmit(Unreachable node) {
    if (out.remove(node.member.id(), node)) {
      log.back(node.member.id());
      onChange.accept(node.member.id());
    }
  }

  /** Takes a new membership. What was known of a node goes when it leaves, or is replaced. */
  public synchronized void changed(Membership membership) {
    counts.follow(membership);
    for (Unreachable node : List.copyOf(out.values())) {
      if (!isListed(node.member) || !membership.hasProcess(node.member)) {
        out.remove(node.member.id());
        onChange.accept(node.member.id());
      }
    }
    listed = membership;
  }

  /** Brings every node back, which ends the dials. */
  public synchronized void reset() {
    checks.clear();
    out.values().forEach(this::readmit);
  }
}
