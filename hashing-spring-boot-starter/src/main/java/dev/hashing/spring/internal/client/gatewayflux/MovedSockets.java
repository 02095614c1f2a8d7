package dev.hashing.spring.internal.client.gatewayflux;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.Overlay;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.service.HashedService;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.reactive.socket.CloseStatus;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.WebSocketSession;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.netty.Connection;

/**
 * Closes the WebSockets whose keys have moved. The gateway turns a 1012 from one side into a
 * protocol error for the other, so closing the node's side would not do. This gets hold of the
 * caller's side, from around the bean that answers its handshake.
 */
final class MovedSockets implements MethodInterceptor {
  private static final CloseStatus MOVED = CloseStatus.SERVICE_RESTARTED.withReason("Key moved");
  private static final String OUT_OF_REACH =
      "close-moved cannot close WebSockets. The WebSocketService bean is of a class that cannot"
          + " safely be subclassed";

  @Override
  public @Nullable Object invoke(MethodInvocation handleRequest) throws Throwable {
    Object[] arguments = handleRequest.getArguments();
    return arguments.length == 2
            && arguments[0] instanceof ServerWebExchange exchange
            && arguments[1] instanceof WebSocketHandler handler
            && exchange.getAttribute(Scope.ATTRIBUTE) instanceof GatewayScope scope
            && isOn(scope.service())
        ? Advice.<Mono<Void>>proceedUnchecked(
            handleRequest, exchange, new Caller(handler, scope, threadOf(exchange)))
        : handleRequest.proceed();
  }

  private static boolean isOn(@Nullable HashedService service) {
    return service != null && service.settings().properties().closeMoved() != null;
  }

  private static Executor threadOf(ServerWebExchange exchange) {
    Object response = ServerHttpResponseDecorator.getNativeResponse(exchange.getResponse());
    return response instanceof Connection netty ? netty.channel().eventLoop() : Runnable::run;
  }

  /** Follows a socket that its node has accepted, and returns what the gateway is to use. */
  static WebSocketSession follow(GatewayScope scope, WebSocketSession node) {
    if (!scope.closesWhenMoved()) {
      return node;
    }
    CallersSide caller = scope.callersSide;
    if (caller == null) {
      requireNonNull(scope.service()).warnOnce(OUT_OF_REACH);
      return node;
    }
    AtomicBoolean leaving = new AtomicBoolean();
    Runnable closeNodesSide =
        () -> {
          if (leaving.getAndSet(false)) {
            close(node, CloseStatus.GOING_AWAY);
          }
        };
    Runnable closeBoth =
        () -> {
          leaving.set(true);
          close(caller.session(), MOVED);
          closeNodesSide.run();
        };
    scope.closeWhenMoved(() -> caller.thread().execute(closeBoth));
    // Closing the caller's side stops the reading of the node's, which closes that with no code.
    return Overlay.of(
        WebSocketSession.class, node, "receive", () -> node.receive().doOnCancel(closeNodesSide));
  }

  /** Does not wait, since the peer may have stopped reading. */
  private static void close(WebSocketSession session, CloseStatus status) {
    session.close(status).onErrorComplete().subscribe();
  }

  /**
   * A caller's socket. Closed from a thread not its own, it may be gone before its code is sent.
   */
  record CallersSide(WebSocketSession session, Executor thread) {}

  private record Caller(WebSocketHandler handler, GatewayScope scope, Executor thread)
      implements WebSocketHandler {
    @Override
    public List<String> getSubProtocols() {
      return handler.getSubProtocols();
    }

    @Override
    public Mono<Void> handle(WebSocketSession session) {
      scope.callersSide = new CallersSide(session, thread);
      return handler.handle(
          Overlay.of(WebSocketSession.class, session, "closeStatus", () -> forNode(session)));
    }

    /** The gateway passes the caller's code on to the node. */
    private static Mono<CloseStatus> forNode(WebSocketSession session) {
      return session
          .closeStatus()
          .map(status -> status.equals(MOVED) ? CloseStatus.GOING_AWAY : status);
    }
  }
}
