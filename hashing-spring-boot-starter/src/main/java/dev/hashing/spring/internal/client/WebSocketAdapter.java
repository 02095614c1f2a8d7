package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import io.netty.handler.codec.http.websocketx.WebSocketClientHandshakeException;
import java.util.List;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.WebSocketSession;
import reactor.core.publisher.Mono;

/** Follows the sockets that Gateway WebFlux opens to nodes, from around its WebSocket client. */
final class WebSocketAdapter implements MethodInterceptor {
  @Override
  public Object invoke(MethodInvocation execute) {
    return Mono.deferContextual(
        context -> {
          Call call = context.getOrDefault(Call.class, null);
          Object[] arguments = execute.getArguments().clone();
          if (call == null) {
            return Advice.<Mono<Void>>proceedWith(execute, arguments);
          }
          int last = arguments.length - 1;
          arguments[last] = new Accepted((WebSocketHandler) arguments[last], call);
          call.watched(true);
          return Mono.defer(() -> Advice.<Mono<Void>>proceedWith(execute, arguments))
              .doOnError(error -> fail(call, error))
              .doFinally(signal -> call.end(End.CALLERS_OWN));
        });
  }

  /** A refusal with a status is judged by that: a caller's bad token must not eject a node. */
  private static void fail(Call call, Throwable error) {
    if (error instanceof WebSocketClientHandshakeException refused && refused.response() != null) {
      call.headers(refused.response().status().code());
      call.end(End.ANSWERED);
    } else {
      call.end(Errors.endOf(error));
    }
  }

  private record Accepted(WebSocketHandler handler, Call call) implements WebSocketHandler {
    @Override
    public List<String> getSubProtocols() {
      return handler.getSubProtocols();
    }

    @Override
    public Mono<Void> handle(WebSocketSession session) {
      call.upgraded();
      return handler.handle(session).doFinally(signal -> call.end(End.ANSWERED));
    }
  }
}
