package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.routing.Outcome;
import java.io.IOException;
import java.nio.channels.UnresolvedAddressException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.ClassUtils;
import org.springframework.web.client.RestClientResponseException;
import org.springframework.web.servlet.function.ServerResponse;

/** Reads the end of a request, as each client reports it, for what it says about the node. */
final class Outcomes {

  private static final int DEEPEST_CAUSE = 10;
  private static final boolean SERVLET_RESPONSES =
      ClassUtils.isPresent(
          "org.springframework.web.servlet.function.ServerResponse",
          Outcomes.class.getClassLoader());

  private Outcomes() {}

  static Outcome of(CompletionContext<?, ?, ?> completion) {
    return switch (completion.status()) {
      case SUCCESS -> ofResponse(completion.getClientResponse());
      case FAILED -> ofError(completion.getThrowable());
      case DISCARD -> Outcome.UNKNOWN;
    };
  }

  private static Outcome ofResponse(@Nullable Object response) {
    if (response instanceof ResponseData data) {
      return ofStatus(data.getHttpStatus());
    }
    return SERVLET_RESPONSES && response instanceof ServerResponse gateway
        ? ofStatus(gateway.statusCode())
        : Outcome.ANSWERED;
  }

  /** A 500 is an answer: one bad key could otherwise eject node after node. */
  private static Outcome ofStatus(@Nullable HttpStatusCode status) {
    return status != null && status.value() >= 502 && status.value() <= 504
        ? Outcome.FAILED
        : Outcome.ANSWERED;
  }

  private static Outcome ofError(@Nullable Throwable error) {
    List<Throwable> causes =
        Stream.iterate(error, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE).toList();
    if (causes.stream().anyMatch(Outcomes::isCallersOwn)) {
      return Outcome.UNKNOWN;
    }
    for (Throwable cause : causes) {
      if (cause instanceof RestClientResponseException answer) {
        return ofStatus(answer.getStatusCode());
      }
      // Netty's and the gateway's time-outs extend neither class.
      if (cause instanceof IOException
          || cause instanceof UnresolvedAddressException
          || cause.getClass().getSimpleName().endsWith("TimeoutException")
          || cause.getClass().getSimpleName().equals("AbortedException")) {
        return Outcome.FAILED;
      }
    }
    return Outcome.UNKNOWN;
  }

  /** An interrupt, an exhausted connection pool, or a gateway's client that stopped sending. */
  private static boolean isCallersOwn(Throwable cause) {
    String type = cause.getClass().getSimpleName();
    return cause instanceof InterruptedException
        || cause instanceof CancellationException
        || type.startsWith("PoolAcquire")
        || type.equals("ConnectionRequestTimeoutException")
        || type.equals("ClientAbortException");
  }
}
