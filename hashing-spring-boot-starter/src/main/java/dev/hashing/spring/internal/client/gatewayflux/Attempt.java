package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.BodyFlux;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.NettyAnswers;
import dev.hashing.spring.internal.client.scope.Overlay;
import dev.hashing.spring.internal.client.scope.Statuses;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.net.URI;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.netty.ByteBufFlux;
import reactor.netty.Connection;
import reactor.netty.NettyInbound;
import reactor.netty.http.client.HttpClientResponse;

/**
 * One attempt through Gateway WebFlux, as the request that the later filters see. A filter that
 * sends marks the exchange as routed first, and asks for the body only once it has a connection.
 * Those two signs tell whose an error is, and whether anything was sent.
 */
final class Attempt extends ServerHttpRequestDecorator {
  private final ServerWebExchange exchange;
  private final GatewayScope scope;
  private final @Nullable Object earlierAnswer;
  private final @Nullable Call earlierCall;
  private volatile boolean bodyTaken;
  private volatile boolean over;

  Attempt(ServerWebExchange exchange, GatewayScope scope) {
    super(exchange.getRequest());
    this.exchange = exchange;
    this.scope = scope;
    this.earlierAnswer = exchange.getAttribute(ServerWebExchangeUtils.CLIENT_RESPONSE_ATTR);
    this.earlierCall = scope.call();
  }

  /** Returns this attempt's call, or null if it got no node. */
  private @Nullable Call call() {
    Call call = scope.call();
    return Objects.equals(call, earlierCall) ? null : call;
  }

  @Override
  public Flux<DataBuffer> getBody() {
    bodyTaken = true;
    Call call = call();
    return call == null || !hasBody() ? super.getBody() : BodyFlux.upload(super.getBody(), call);
  }

  private boolean hasBody() {
    return !getMethod().equals(HttpMethod.GET)
        || getHeaders().getFirst(HttpHeaders.CONTENT_LENGTH) != null
        || getHeaders().getFirst(HttpHeaders.TRANSFER_ENCODING) != null;
  }

  /**
   * Returns whether no byte of the request can have left, and so all of its body is still to come.
   */
  boolean isUnsent() {
    return !bodyTaken && call() != null;
  }

  /** Says that the later filters are done, and the answer's body is next. */
  void answered() {
    over = true;
    Call call = call();
    if (call == null || sawHeaders(call)) {
      return;
    }
    // A filter has answered by some means of its own, so take the status as Spring's lifecycle
    // does.
    ServerHttpResponse response = exchange.getResponse();
    HttpStatusCode status = response.getStatusCode();
    Statuses.headers(call, status == null ? 200 : status.value(), response.getHeaders()::getFirst);
    call.end(End.ANSWERED);
  }

  /** The Retry filter also cancels an attempt that is complete, which says nothing. */
  void cancelled() {
    Call call = call();
    if (!over && call != null) {
      call.end(sawHeaders(call) ? End.CALLERS_OWN : End.ABANDONED);
    }
  }

  void failed(Throwable error) {
    over = true;
    Call call = call();
    if (call != null) {
      call.end(sawHeaders(call) ? End.ANSWERED : endOf(error));
    }
  }

  private End endOf(Throwable thrown) {
    // The gateway wraps its response time-out in a 504.
    Throwable error =
        thrown instanceof ResponseStatusException ? thrown.getCause() : Errors.unwrap(thrown);
    URI url = exchange.getRequiredAttribute(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR);
    Address node = Address.of(url);
    if (!ServerWebExchangeUtils.isAlreadyRouted(exchange) && !Errors.names(thrown, node)) {
      return End.CALLERS_OWN;
    }
    return bodyTaken ? Errors.ofTransport(error, node) : Errors.ofEitherSide(error, node);
  }

  /** Tells the call of the node's headers and follows its body, if they have come. */
  private boolean sawHeaders(Call call) {
    if (!(exchange.getAttribute(ServerWebExchangeUtils.CLIENT_RESPONSE_ATTR)
            instanceof HttpClientResponse answer)
        || answer.equals(earlierAnswer)) {
      return false;
    }
    Statuses.headers(call, answer.status().code(), answer.responseHeaders()::get);
    call.watched(scope.isEnclosed());
    if (!scope.isEnclosed()) {
      call.awaitingCaller(true);
    }
    // The gateway copies to the caller the body of whichever connection it finds here.
    String name = ServerWebExchangeUtils.CLIENT_RESPONSE_CONN_ATTR;
    if (exchange.getAttribute(name) instanceof Connection connection) {
      exchange
          .getAttributes()
          .put(
              name,
              Overlay.of(
                  Connection.class,
                  connection,
                  "inbound",
                  () -> watched(connection, call, answer)));
    }
    return true;
  }

  private NettyInbound watched(Connection connection, Call call, HttpClientResponse answer) {
    NettyInbound inbound = connection.inbound();
    Supplier<ByteBufFlux> body =
        () ->
            ByteBufFlux.fromInbound(
                MovedStreams.ending(
                    BodyFlux.download(
                        inbound.receiveObject(), call, () -> NettyAnswers.end(call, answer)),
                    scope,
                    answer,
                    connection),
                connection.channel().alloc());
    return Overlay.of(NettyInbound.class, inbound, "receive", body);
  }
}
