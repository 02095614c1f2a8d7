package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import java.nio.file.Path;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpRequestDecorator;
import org.springframework.web.reactive.function.BodyInserter;
import org.springframework.web.reactive.function.client.ClientRequest;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * A WebClient request as its body is written, so that the body's errors can be told from the
 * node's.
 */
class Upload extends ClientHttpRequestDecorator {
  private final Call call;
  private volatile boolean begun;

  private Upload(ClientHttpRequest message, Call call) {
    super(message);
    this.call = call;
  }

  /** Writes the request's body. An error before any of it goes out is the caller's too. */
  static Mono<Void> write(
      ClientRequest request, ClientHttpRequest message, BodyInserter.Context context, Call call) {
    Upload upload =
        message instanceof ZeroCopyHttpOutputMessage
            ? new OfFile(message, call)
            : new Upload(message, call);
    return Mono.defer(() -> request.body().insert(upload, context))
        .doOnError(
            error -> {
              if (!upload.begun) {
                call.uploadFailed();
              }
            });
  }

  @Override
  public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
    return super.writeWith(watch(body));
  }

  @Override
  public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
    return super.writeAndFlushWith(watch(body));
  }

  @Override
  public Mono<Void> setComplete() {
    begun = true;
    return super.setComplete();
  }

  /** A mono stays one, since connectors send it in one piece with the headers. */
  private <T> Publisher<T> watch(Publisher<T> body) {
    begun = true;
    Flux<T> watched = BodyFlux.upload(body, call);
    return body instanceof Mono ? watched.singleOrEmpty() : watched;
  }

  /** Keeps a connector's way to send a file without copying it. */
  private static final class OfFile extends Upload implements ZeroCopyHttpOutputMessage {
    OfFile(ClientHttpRequest message, Call call) {
      super(message, call);
    }

    @Override
    public Mono<Void> writeWith(Path file, long position, long count) {
      super.begun = true;
      return ((ZeroCopyHttpOutputMessage) getDelegate()).writeWith(file, position, count);
    }
  }
}
