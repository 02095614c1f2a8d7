package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.client.scope.EventStream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufHolder;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.netty.Connection;
import reactor.netty.http.client.HttpClientResponse;

/** Ends a node's event stream, as if the node had, when its key has moved. */
final class MovedStreams {
  private MovedStreams() {}

  /** Returns the body as it is, unless it is such a stream. */
  static Flux<?> ending(
      Flux<?> body, GatewayScope scope, HttpClientResponse answer, Connection connection) {
    EventStream events =
        EventStream.of(scope, answer.status().code(), answer.responseHeaders()::get);
    if (events == null) {
      return body;
    }
    Mono<Boolean> ended =
        Mono.create(sink -> scope.closeWhenMoved(() -> end(events, connection, sink)));
    return body.doOnNext(chunk -> cut(chunk, events))
        .takeUntil(chunk -> events.hasEnded())
        .takeUntilOther(ended);
  }

  private static void end(EventStream events, Connection connection, MonoSink<Boolean> ended) {
    if (events.end()) {
      // On the connection's own thread, so never between the cutting of a chunk and its sending.
      connection.channel().eventLoop().execute(() -> ended.success(true));
    }
  }

  private static void cut(Object chunk, EventStream events) {
    Object content = chunk instanceof ByteBufHolder holder ? holder.content() : chunk;
    if (content instanceof ByteBuf bytes && bytes.isReadable()) {
      int start = bytes.readerIndex();
      bytes.writerIndex(start + events.take(bytes.readableBytes(), i -> bytes.getByte(start + i)));
    }
  }
}
