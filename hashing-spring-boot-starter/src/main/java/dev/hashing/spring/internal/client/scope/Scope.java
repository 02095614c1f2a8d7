package dev.hashing.spring.internal.client.scope;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.key.RequestParts;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedService;
import java.io.IOException;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.http.HttpMethod;
import reactor.core.publisher.Mono;

/**
 * One request of a client, as its adapter follows it. The balancer finds it in the request's
 * attributes. The blocking clients pass none on, so theirs is on the thread while they run.
 */
public class Scope {
  public static final String ATTRIBUTE = Caller.ATTRIBUTE;

  private static final ThreadLocal<@Nullable Scope> ON_THREAD = new ThreadLocal<>();
  private static final Set<String> IDEMPOTENT =
      Set.of("GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE");

  /** A blocking client's whole request. */
  public interface Exchange<T> {
    T run() throws IOException;
  }

  /** The latest choice: for which service and path it was made, and how to make another. */
  private record Choice(
      HashedService service,
      InstanceSource source,
      @Nullable Request<?> request,
      @Nullable String path,
      Supplier<Mono<Response<ServiceInstance>>> again) {}

  private volatile Trail trail;
  private volatile @Nullable Choice choice;
  private volatile @Nullable String calledOnThread;
  private volatile boolean closed;

  /** Takes a new trail, or one that goes on from an earlier sending of the request. */
  public Scope(Trail trail) {
    this.trail = trail;
  }

  /** Returns the scope in which to choose a node, or null if no adapter follows the request. */
  public static @Nullable Scope toChoose(
      @Nullable Request<?> request, String name, HashedService service) {
    return find(request, name, (scopes, http) -> scopes.open(http, service));
  }

  /** Returns the scope of a request to this service, or null if no adapter follows it. */
  public static @Nullable Scope of(@Nullable Request<?> request, String service) {
    return find(request, service, Scopes::find);
  }

  private static @Nullable Scope find(
      @Nullable Request<?> request,
      String service,
      BiFunction<Scopes, RequestData, @Nullable Scope> among) {
    RequestData http = http(request);
    if (http == null) {
      return null;
    }
    Object carried;
    try {
      carried = RequestParts.attribute(http, ATTRIBUTE);
    } catch (IllegalStateException recycled) { // a breaker's thread can outlive a servlet request
      return null;
    }
    if (carried instanceof Scopes scopes) {
      return among.apply(scopes, http);
    }
    if (carried instanceof Scope only) {
      return only;
    }
    Scope scope = ON_THREAD.get();
    return scope != null && service.equalsIgnoreCase(scope.calledOnThread) ? scope : null;
  }

  private static @Nullable RequestData http(@Nullable Request<?> request) {
    return request == null ? null : KeyExtractor.httpRequest(request.getContext());
  }

  /** Returns whether a request with this method does no more harm if it arrives twice. */
  public static boolean isIdempotent(String method) {
    return IDEMPOTENT.contains(method);
  }

  /**
   * Ends the last attempt, and returns the trail for the next choice. A retry goes on along the
   * trail, and so does any resend after a failure. Any other resend starts again from the owner, as
   * does a forward to another service or path.
   */
  public final Trail choosing(
      HashedService service,
      InstanceSource source,
      @Nullable Request<?> request,
      Supplier<Mono<Response<ServiceInstance>>> again) {
    String path = requireNonNull(http(request)).getUrl().getRawPath();
    Choice last = choice;
    trail.end(endIfLeft());
    boolean movesOn = isRetry() || trail.hasFailed();
    choice = new Choice(service, source, request, path, again);
    if (last != null
        && !(movesOn && last.service().equals(service) && Objects.equals(last.path(), path))) {
      trail = new Trail();
    }
    if (closed) {
      trail.close(End.CALLERS_OWN);
    }
    return trail;
  }

  /** Says whether Spring's own retries ask for the coming choice. It is asked once for each. */
  protected boolean isRetry() {
    return true;
  }

  /** Returns the end of a call that is still open when its request goes on without it. */
  protected End endIfLeft() {
    return End.CALLERS_OWN;
  }

  /** Hears from Spring that an attempt starts. An adapter that sees its attempts has no need to. */
  public void onStartRequest() {}

  /** Hears from Spring of an attempt's headers or error. */
  public void onComplete(CompletionContext<?, ServiceInstance, ?> completion) {}

  public final Trail trail() {
    return trail;
  }

  /** Returns the service of the latest choice, or null if the request was not hashed. */
  public final @Nullable HashedService service() {
    Choice last = choice;
    return last == null ? null : last.service();
  }

  /** Returns the call of the latest attempt, or null if the request was not hashed. */
  public final @Nullable Call call() {
    return trail.call();
  }

  /** Returns the call of an attempt that is being sent, with or without a choice before it. */
  public final @Nullable Call sending() {
    trail.sending();
    return trail.call();
  }

  /**
   * Chooses the next node, for an adapter whose hook lies beyond the reach of Spring's balancing.
   */
  public final Mono<ServiceInstance> chooseAgain() {
    return requireNonNull(choice).again().get().mapNotNull(Response::getServer);
  }

  /** Returns whether the latest choice was for a GET. */
  final boolean isGet() {
    RequestData http = http(requireNonNull(choice).request());
    return HttpMethod.GET.equals(requireNonNull(http).getHttpMethod());
  }

  /** Returns whether a connection to the latest node is to be closed when its key moves. */
  public final boolean closesWhenMoved() {
    Choice last = choice;
    return last != null && last.service().connections().covers(trail);
  }

  /** Says how to close such a connection. That must not block. */
  public final void closeWhenMoved(Runnable close) {
    Choice last = requireNonNull(choice);
    last.service().connections().add(last.source(), last.request(), trail, close);
  }

  /** Leaves the call to whoever reads its body, and who may never do so. */
  public final @Nullable Call handOverToReader() {
    Call call = trail.handOver();
    if (call != null) {
      call.awaitingCaller(true);
      call.watched(false);
    }
    return call;
  }

  /** Ends the request, and its call unless that has ended or been handed over. */
  public final void close(End end) {
    closed = true;
    trail.close(end);
  }

  protected final boolean isClosed() {
    return closed;
  }

  /**
   * Runs a blocking client's request to a service within this scope, and closes it. A request that
   * reached no node runs again, if it may be redispatched.
   */
  public final <T> T around(String service, String method, Exchange<T> exchange)
      throws IOException {
    Scope outer = ON_THREAD.get();
    calledOnThread = service;
    ON_THREAD.set(this);
    try {
      while (true) {
        try {
          return exchange.run();
        } catch (IOException | RuntimeException e) {
          if (trail.hasReachedANode() || !trail.redispatch(() -> isIdempotent(method))) {
            throw e;
          }
        }
      }
    } finally {
      ON_THREAD.set(outer);
      close(End.CALLERS_OWN);
    }
  }
}
