package dev.hashing.faults;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.springframework.cloud.gateway.server.mvc.filter.CircuitBreakerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.GatewayRouterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.HandlerFunctions;
import org.springframework.web.servlet.function.HandlerFunction;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * A route to {@code orders} whose breaker falls back to a route to {@code retried}. The test says
 * when the time is up, and when the thread that was given up goes on.
 */
final class Overtaken implements Filter {
  static final String PATH = "/overtaken";

  private static final String FALLBACK = "/fallback";

  /** The steps of one request. */
  static final class Script {
    final CompletableFuture<Void> timeIsUp = new CompletableFuture<>();
    final CompletableFuture<Void> lateThreadGoesOn = new CompletableFuture<>();

    /** The last answer or error of the thread that was given up. */
    final CompletableFuture<Object> lateOutcome = new CompletableFuture<>();

    volatile boolean retries;
    volatile Runnable beforeTheFallbackIsSent = () -> {};
    volatile Runnable beforeTheRequestIsRecycled = () -> {};
  }

  private volatile Script script = new Script();

  Script next() {
    script = new Script();
    return script;
  }

  RouterFunction<ServerResponse> routes() {
    return GatewayRouterFunctions.route(PATH)
        .route(request -> request.path().equals(PATH), HandlerFunctions.http())
        .filter(CircuitBreakerFilterFunctions.circuitBreaker(Way.Limit.NONE.breaker(), FALLBACK))
        .filter(this::limitTime)
        .filter(this::retry)
        .filter(LoadBalancerFilterFunctions.lb("orders"))
        .filter(this::linger)
        .build()
        .and(
            GatewayRouterFunctions.route(FALLBACK)
                .route(request -> request.path().equals(FALLBACK), HandlerFunctions.http())
                .filter(LoadBalancerFilterFunctions.lb("retried"))
                .filter(
                    (request, next) -> {
                      script.beforeTheFallbackIsSent.run();
                      return next.handle(request);
                    })
                .build());
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    Script steps = script;
    boolean own = ((HttpServletRequest) request).getRequestURI().equals(PATH);
    chain.doFilter(request, response);
    if (own) {
      steps.beforeTheRequestIsRecycled.run();
    }
  }

  /** Does what a time limiter does, with no clock. */
  private ServerResponse limitTime(ServerRequest request, HandlerFunction<ServerResponse> next)
      throws TimeoutException {
    Script steps = script;
    Thread work =
        new Thread(
            () -> {
              try {
                steps.lateOutcome.complete(next.handle(request));
              } catch (Exception e) {
                steps.lateOutcome.complete(e);
              }
            });
    work.start();
    await(steps.timeIsUp);
    work.interrupt();
    throw new TimeoutException();
  }

  private ServerResponse retry(ServerRequest request, HandlerFunction<ServerResponse> next)
      throws Exception {
    try {
      return next.handle(request);
    } catch (RuntimeException e) {
      if (!script.retries) {
        throw e;
      }
      boolean unused = Thread.interrupted();
      return next.handle(request);
    }
  }

  private ServerResponse linger(ServerRequest request, HandlerFunction<ServerResponse> next)
      throws Exception {
    Script steps = script;
    try {
      return next.handle(request);
    } finally {
      await(steps.lateThreadGoesOn);
    }
  }

  static <T> T await(CompletableFuture<T> step) {
    return step.orTimeout(1, TimeUnit.MINUTES).join();
  }
}
