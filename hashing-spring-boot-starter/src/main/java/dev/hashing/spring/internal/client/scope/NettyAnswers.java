package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.client.HttpClientResponse;

/** Reads what only Reactor Netty shows of an answer. */
public final class NettyAnswers {
  private NettyAnswers() {}

  /** Tells a call of its answer's headers, if they have come. */
  public static void headers(Call call, Object answer) {
    try {
      if (answer instanceof HttpClientResponse netty) {
        Statuses.headers(call, netty.status().code(), netty.responseHeaders()::get);
      }
    } catch (IllegalStateException noAnswerYet) {
      // Then there is nothing to tell.
    }
  }

  /** Ends a call by its trailers. Its body must be complete, so that this does not wait. */
  public static void end(Call call, @Nullable Object answer) {
    if (answer instanceof HttpClientResponse netty) {
      netty
          .trailerHeaders()
          .subscribe(
              trailers -> Statuses.trailers(call, trailers.get(Statuses.GRPC)), unknown -> {});
    }
    call.end(End.ANSWERED);
  }
}
