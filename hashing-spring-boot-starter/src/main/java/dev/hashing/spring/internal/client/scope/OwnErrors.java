package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.service.HashedService;
import org.jspecify.annotations.Nullable;

/**
 * An interceptor or filter behind the balancer may turn a node's failure into an exception of its
 * own. To ignore those would lock a sick node's keys out, so each counts as a 500. One that has
 * nothing to do with the node falls on all nodes alike, and so ejects none.
 */
public final class OwnErrors {
  private static final int STATUS = 500;

  private static final String WARNING =
      "An interceptor or filter behind the balancer throws %s, which hides what the node did, so"
          + " each counts as a 500. Put it before the balancer's, or keep the transport's error or"
          + " Spring's exception for the status as its cause";

  private OwnErrors() {}

  /** Ends a call that has no answer yet, if this error may hide one. */
  public static void count(@Nullable Throwable error, Call call, @Nullable HashedService service) {
    if (error == null
        || service == null
        || call.hasEnded()
        || call.status() != 0
        || !Errors.isTheApplications(error)) {
      return;
    }
    service.warnOnce(WARNING.formatted(error.getClass().getName()));
    if (call.isFailure(STATUS)) {
      call.headers(STATUS);
      call.end(End.ANSWERED);
    }
  }
}
