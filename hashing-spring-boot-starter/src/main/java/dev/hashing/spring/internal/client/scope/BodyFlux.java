package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** Watches a reactive body for its call: which side keeps the other waiting, and which fails. */
public final class BodyFlux<T> extends FluxOperator<T, T> {
  private final Call call;

  /** What ends the call once a node's body is complete; null if this is the caller's body. */
  private final @Nullable Runnable atEnd;

  private BodyFlux(Publisher<T> body, Call call, @Nullable Runnable atEnd) {
    super(Flux.from(body));
    this.call = call;
    this.atEnd = atEnd;
  }

  /** Returns the caller's body. While more of it is wanted, the node waits for the caller. */
  public static <T> Flux<T> upload(Publisher<T> body, Call call) {
    return new BodyFlux<>(body, call, null);
  }

  /**
   * Returns the node's body. While none is wanted, the caller is behind.
   *
   * @param atEnd ends the call once all of the body has come
   */
  public static <T> Flux<T> download(Publisher<T> body, Call call, Runnable atEnd) {
    return new BodyFlux<>(body, call, atEnd);
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> reader) {
    source.subscribe(new Watcher(reader));
  }

  private final class Watcher implements CoreSubscriber<T>, Subscription {
    private final CoreSubscriber<? super T> reader;
    private final AtomicLong demand = new AtomicLong();
    private volatile Subscription upstream = Operators.emptySubscription();
    private volatile boolean flowed;

    Watcher(CoreSubscriber<? super T> reader) {
      this.reader = reader;
    }

    @Override
    public Context currentContext() {
      return reader.currentContext();
    }

    @Override
    public void onSubscribe(Subscription subscription) {
      upstream = subscription;
      if (atEnd != null) {
        call.watched(true);
      }
      reader.onSubscribe(this);
    }

    @Override
    public void request(long more) {
      demand.accumulateAndGet(more, Operators::addCap);
      wanted(true);
      upstream.request(more);
    }

    @Override
    public void onNext(T item) {
      flowed = true;
      wanted(demand.decrementAndGet() > 0);
      reader.onNext(item);
    }

    private void wanted(boolean more) {
      call.awaitingCaller(atEnd == null ? more : !more);
    }

    @Override
    public void onComplete() {
      if (atEnd == null) {
        call.awaitingCaller(false);
      } else {
        atEnd.run();
      }
      reader.onComplete();
    }

    @Override
    public void onError(Throwable error) {
      if (atEnd == null) {
        call.uploadFailed();
      } else {
        call.end(Errors.ofTransport(Errors.unwrap(error), null));
      }
      reader.onError(error);
    }

    /** A reader that has what it wants cancels the rest. */
    @Override
    public void cancel() {
      if (atEnd != null) {
        call.end(flowed ? End.ANSWERED : End.CALLERS_OWN);
      }
      upstream.cancel();
    }
  }
}
