package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.client.HttpClientResponse;

/** Ends a call by the trailers of its answer, which only Reactor Netty shows. */
public final class NettyTrailers {
  private NettyTrailers() {}

  /** Call it once the body is complete. The trailers have come by then, so this does not wait. */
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
