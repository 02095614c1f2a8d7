package dev.hashing.spring.internal.client.webclient;

import dev.hashing.spring.internal.client.scope.BodyFlux;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.NettyAnswers;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.nio.file.Path;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpRequestDecorator;
import org.springframework.util.ClassUtils;
import org.springframework.web.reactive.function.BodyInserter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The body of one WebClient request, across its attempts. It tells the body's errors from the
 * node's, and knows whether all of the body is still there to be sent.
 */
final class Upload {
  private static final boolean HAS_NETTY =
      ClassUtils.isPresent(
          "reactor.netty.http.client.HttpClientResponse", Upload.class.getClassLoader());

  /**
   * Sends what an earlier attempt had ready, and that no transport has read. Some connectors encode
   * a body before they connect, and its source may not give it twice.
   */
  private volatile @Nullable Function<Message, Mono<Void>> unread;

  private volatile boolean encoded;
  private volatile @Nullable ClientHttpRequest latest;

  /**
   * Returns whether another attempt would get the whole body, even from a source that gives it
   * once.
   */
  boolean isIntact() {
    return !encoded || unread != null;
  }

  /** Returns what writes the body for an attempt. */
  BodyInserter<?, ClientHttpRequest> inserterFor(
      BodyInserter<?, ? super ClientHttpRequest> body, Call call) {
    latest = null;
    return (request, context) -> {
      latest = request;
      Message message =
          request instanceof ZeroCopyHttpOutputMessage
              ? new FileMessage(request, call)
              : new Message(request, call);
      Function<Message, Mono<Void>> ready = unread;
      encoded = true;
      return Mono.defer(() -> ready != null ? ready.apply(message) : body.insert(message, context))
          .doOnError(
              error -> {
                // Only the network's errors are not the caller's, such as a header that is refused.
                if (!message.begun || !Errors.isOfInputOutput(error)) {
                  call.uploadFailed();
                }
              });
    };
  }

  /** Ends a call whose answer is complete. */
  void endByTrailers(Call call) {
    Object answer = nettysAnswer();
    if (answer != null) {
      NettyAnswers.end(call, answer);
    } else {
      call.end(End.ANSWERED);
    }
  }

  /** Tells a call of an answer that a later filter has kept back, if the connector shows it. */
  void tellHeaders(Call call) {
    Object answer = nettysAnswer();
    if (answer != null) {
      NettyAnswers.headers(call, answer);
    }
  }

  /** To Reactor Netty, the request is the answer too. */
  private @Nullable Object nettysAnswer() {
    ClientHttpRequest request = latest;
    return HAS_NETTY && request instanceof ZeroCopyHttpOutputMessage
        ? request.getNativeRequest()
        : null;
  }

  private class Message extends ClientHttpRequestDecorator {
    private final Call call;
    volatile boolean begun;

    Message(ClientHttpRequest request, Call call) {
      super(request);
      this.call = call;
    }

    @Override
    public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
      begin(next -> next.writeWith(body));
      return super.writeWith(watch(body));
    }

    @Override
    public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
      begin(next -> next.writeAndFlushWith(body));
      return super.writeAndFlushWith(watch(body));
    }

    @Override
    public Mono<Void> setComplete() {
      begin(Message::setComplete);
      return super.setComplete();
    }

    private void begin(Function<Message, Mono<Void>> write) {
      begun = true;
      unread =
          next -> {
            copyHeadersOfTheBodyTo(next.getHeaders());
            return write.apply(next);
          };
    }

    private void copyHeadersOfTheBodyTo(HttpHeaders next) {
      getHeaders().headerSet().stream()
          .filter(
              header ->
                  Names.lower(header.getKey()).startsWith("content-")
                      && !header.getValue().isEmpty())
          .forEach(header -> next.set(header.getKey(), header.getValue().get(0)));
    }

    /** A mono stays one, since connectors send it in one piece with the headers. */
    private <T> Publisher<T> watch(Publisher<T> body) {
      Flux<T> watched = BodyFlux.upload(body, call).doOnSubscribe(reader -> unread = null);
      return body instanceof Mono ? watched.singleOrEmpty() : watched;
    }
  }

  /** Keeps a connector's way to send a file without copying it. */
  private final class FileMessage extends Message implements ZeroCopyHttpOutputMessage {
    FileMessage(ClientHttpRequest request, Call call) {
      super(request, call);
    }

    @Override
    public Mono<Void> writeWith(Path file, long position, long count) {
      begun = true;
      return ((ZeroCopyHttpOutputMessage) getDelegate()).writeWith(file, position, count);
    }
  }
}
