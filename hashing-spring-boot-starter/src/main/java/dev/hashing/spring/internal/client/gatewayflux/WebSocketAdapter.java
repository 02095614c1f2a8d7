package dev.hashing.spring.internal.client.gatewayflux;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import io.netty.handler.codec.http.websocketx.WebSocketClientHandshakeException;
import java.net.URI;
import java.util.List;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.WebSocketSession;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/** Follows the sockets that Gateway WebFlux opens to nodes, from around its WebSocket client. */
final class WebSocketAdapter implements MethodInterceptor {
  @Override
  public Object invoke(MethodInvocation execute) {
    return Mono.deferContextual(
        context -> {
          GatewayScope scope = context.getOrDefault(GatewayScope.class, null);
          Object[] arguments = execute.getArguments();
          if (scope == null || scope.call() == null || !(arguments[0] instanceof URI url)) {
            return Advice.<Mono<Void>>proceedUnchecked(execute, arguments);
          }
          return connect(execute, scope, url)
              .doFinally(
                  signal ->
                      scope.close(signal == SignalType.CANCEL ? End.ABANDONED : End.CALLERS_OWN))
              // A socket that the handler opens in its turn is no call to the node.
              .contextWrite(inner -> inner.delete(GatewayScope.class));
        });
  }

  private static Mono<Void> connect(MethodInvocation execute, GatewayScope scope, URI url) {
    Call call = requireNonNull(scope.call());
    Object[] arguments = execute.getArguments().clone();
    int last = arguments.length - 1;
    arguments[0] = url;
    arguments[last] = new Accepted((WebSocketHandler) arguments[last], call, scope);
    scope.dialling(call);
    return Mono.defer(() -> Advice.<Mono<Void>>proceedUnchecked(execute, arguments))
        .onErrorResume(
            error -> {
              fail(call, error, url);
              return scope.trail().redispatch(() -> true)
                  ? scope
                      .chooseAgain()
                      .switchIfEmpty(Mono.error(error))
                      .flatMap(next -> connect(execute, scope, Address.move(url, next)))
                  : Mono.error(error);
            });
  }

  /** A refusal with a status is judged by that: a caller's bad token must not eject a node. */
  private static void fail(Call call, Throwable error, URI url) {
    if (error instanceof WebSocketClientHandshakeException refused && refused.response() != null) {
      call.headers(refused.response().status().code());
      call.end(End.ANSWERED);
    } else {
      call.end(Errors.ofTransport(error, Address.of(url)));
    }
  }

  private record Accepted(WebSocketHandler handler, Call call, GatewayScope scope)
      implements WebSocketHandler {
    @Override
    public List<String> getSubProtocols() {
      return handler.getSubProtocols();
    }

    @Override
    public Mono<Void> handle(WebSocketSession session) {
      call.upgraded();
      return handler
          .handle(MovedSockets.follow(scope, session))
          .doFinally(signal -> call.end(End.ANSWERED));
    }
  }
}
