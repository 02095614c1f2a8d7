package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.key.ClientAddress;
import dev.hashing.spring.internal.key.HeldBody;
import dev.hashing.spring.internal.key.NewCookies;
import dev.hashing.spring.internal.service.HashedServices;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.servlet.AsyncHandlerInterceptor;
import org.springframework.web.servlet.function.HandlerFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;

/**
 * Stands around each request to a functional endpoint, which is what a route of Gateway MVC is.
 * Nothing shows yet which service a route will call, so it only leaves attributes for the balancer
 * to find. Servlet filters and controllers get the request as they would without it.
 */
final class RequestInterceptor implements AsyncHandlerInterceptor {
  private final Supplier<HashedServices> services;
  private final BooleanSupplier followsExchanges;
  private final BodyBudget budget;

  RequestInterceptor(
      Supplier<HashedServices> services, BodyBudget budget, BooleanSupplier followsExchanges) {
    this.services = services;
    this.followsExchanges = followsExchanges;
    this.budget = budget;
  }

  @Override
  public boolean preHandle(
      HttpServletRequest request, HttpServletResponse response, Object handler) {
    GatewayRequest outer = GatewayRequest.of(request);
    if (outer != null && request.getDispatcherType() == DispatcherType.FORWARD) {
      outer.forwarded();
    }
    if (!(handler instanceof HandlerFunction<?>)) {
      return true;
    }
    HashingSettings settings = services.get().settings();
    if (outer != null) {
      outer.dispatched(1);
    } else if (settings.hashesAny()) {
      HeldBody body = settings.readsBodies() ? new HeldBody(request::getHeader, budget) : null;
      GatewayRequest routed =
          new GatewayRequest(request, response, body, followsExchanges.getAsBoolean());
      request.setAttribute(Scope.ATTRIBUTE, routed);
      request.setAttribute(ClientAddress.ATTRIBUTE, request.getRemoteAddr());
      request.setAttribute(NewCookies.ATTRIBUTE, new NewCookies(routed::setCookie));
      if (body != null) {
        request.setAttribute(CallersBody.ATTRIBUTE, readable(request, body));
      }
    }
    return true;
  }

  /** A body that is read for its key must still be there for the route's filters and the node. */
  private static CallersBody readable(HttpServletRequest request, HeldBody body) {
    if (!body.isJson()
        || !(request.getAttribute(RouterFunctions.REQUEST_ATTRIBUTE)
            instanceof ServerRequest routed)) {
      return limit -> body;
    }
    // The application's own wrapper stays outermost if it can, since its code may cast it back.
    if (routed.servletRequest() instanceof HttpServletRequestWrapper own
        && leavesTheBodyAlone(own)) {
      ReadAheadRequest beneath = new ReadAheadRequest((HttpServletRequest) own.getRequest(), body);
      own.setRequest(beneath);
      return beneath;
    }
    ReadAheadRequest around = new ReadAheadRequest(routed.servletRequest(), body);
    request.setAttribute(
        RouterFunctions.REQUEST_ATTRIBUTE,
        ServerRequest.create(around, routed.messageConverters()));
    return around;
  }

  private static boolean leavesTheBodyAlone(HttpServletRequestWrapper wrapper) {
    return ClassUtils.getMethod(wrapper.getClass(), "getInputStream").getDeclaringClass()
        == ServletRequestWrapper.class;
  }

  @Override
  public void afterCompletion(
      HttpServletRequest request,
      HttpServletResponse response,
      Object handler,
      @Nullable Exception error) {
    GatewayRequest routed =
        handler instanceof HandlerFunction<?> ? GatewayRequest.of(request) : null;
    if (routed != null && routed.dispatched(-1) < 0) {
      routed.leave();
    }
  }

  /**
   * The route goes on in another thread. The dispatch that writes its answer counts as one within
   * this.
   */
  @Override
  public void afterConcurrentHandlingStarted(
      HttpServletRequest request, HttpServletResponse response, Object handler) {
    GatewayRequest routed =
        handler instanceof HandlerFunction<?> ? GatewayRequest.of(request) : null;
    if (routed != null && routed.dispatched(-1) < 0) {
      routed.dispatched(1);
      requireNonNull(WebAsyncUtils.getAsyncManager(request).getAsyncWebRequest())
          .addCompletionHandler(routed::leave);
    }
  }
}
