package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.web.client.RestClientResponseException;

/** Tells a call of its answer's status. gRPC answers 200 whatever happens, and has its own. */
public final class Statuses {
  /** The header or trailer that holds gRPC's status. */
  public static final String GRPC = "grpc-status";

  private static final int OK = 200;

  private Statuses() {}

  /** Says that the answer has begun with this status and these headers. */
  public static void headers(Call call, int status, Function<String, @Nullable String> headers) {
    call.headers(status == OK ? ofGrpc(headers.apply(GRPC)) : status);
  }

  /** Ends the call if the error is what an interceptor has made of an answer, and says whether. */
  public static boolean endIfMapped(Call call, @Nullable Throwable error) {
    if (error != null
        && Errors.among(error, RestClientResponseException.class)
            instanceof RestClientResponseException mapped) {
      call.headers(mapped.getStatusCode().value());
      call.end(End.ANSWERED);
      return true;
    }
    return false;
  }

  /** Says that the whole answer has come, with this value of {@link #GRPC} among its trailers. */
  public static void trailers(Call call, @Nullable String grpcStatus) {
    call.end(grpcStatus != null && call.isFailure(ofGrpc(grpcStatus)) ? End.FAILED : End.ANSWERED);
  }

  /** Returns the HTTP status that google.rpc.Code pairs with a code of gRPC. */
  private static int ofGrpc(@Nullable String code) {
    return switch (code == null ? "0" : code.strip()) {
      case "1" -> 499;
      case "2", "13", "15" -> 500;
      case "3", "9", "11" -> 400;
      case "4" -> 504;
      case "5" -> 404;
      case "6", "10" -> 409;
      case "7" -> 403;
      case "8" -> 429;
      case "12" -> 501;
      case "14" -> 503;
      case "16" -> 401;
      default -> OK;
    };
  }
}
