package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.Overlay;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.membership.Member;
import java.net.URI;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * Follows and redispatches each attempt through Gateway MVC, from around the bean that sends it.
 */
final class ExchangeAdapter implements MethodInterceptor {
  /** Longer than a dial takes, which is never answered if the application stops. */
  private static final int DIAL_SECONDS = 2;

  @Override
  public @Nullable Object invoke(MethodInvocation exchange) throws Throwable {
    Object[] arguments = exchange.getArguments();
    if (arguments.length != 1
        || !(arguments[0] instanceof ProxyExchange.Request request)
        || !(request.getServerRequest().attributes().get(Scope.ATTRIBUTE)
            instanceof GatewayRequest incoming)) {
      return exchange.proceed();
    }
    GatewayScope scope = incoming.sending();
    return scope == null ? exchange.proceed() : attempt(exchange, request, scope, null);
  }

  private static ServerResponse attempt(
      MethodInvocation exchange,
      ProxyExchange.Request request,
      GatewayScope scope,
      Upload.@Nullable Begun begun) {
    ServerRequest incoming = request.getServerRequest();
    URI url = requireNonNull(request.getUri());
    Call call = requireNonNull(scope.sending());
    scope.exchanging(call);
    Upload upload = new Upload(incoming.servletRequest(), call, scope, begun);
    ServerRequest watched =
        Overlay.of(ServerRequest.class, incoming, "servletRequest", () -> upload);
    try {
      ServerResponse response =
          Advice.proceedUnchecked(
              exchange,
              Overlay.of(ProxyExchange.Request.class, request, "getServerRequest", () -> watched));
      scope.answered(
          call,
          response,
          () -> MvcUtils.getAttribute(incoming, GatewayScope.STREAM),
          stream -> MvcUtils.putAttribute(incoming, GatewayScope.STREAM, stream));
      return response;
    } catch (RuntimeException e) {
      Address node = Address.of(url);
      Throwable error = requireNonNullElse(Errors.unwrap(e), e);
      call.end(Errors.ofBlocking(error, node, ExchangeAdapter.class));
      BooleanSupplier safe =
          () -> upload.isUnread() || (!upload.wasPulled() && wasRefusedBy(node, error, scope));
      ServiceInstance next =
          upload.isIntact() && scope.trail().redispatch(safe) ? scope.chooseAgain().block() : null;
      if (next == null) {
        throw e;
      }
      URI moved = Address.move(url, next);
      MvcUtils.setRequestUrl(incoming, moved);
      return attempt(
          exchange,
          Overlay.of(ProxyExchange.Request.class, request, "getUri", () -> moved),
          scope,
          upload.begun());
    }
  }

  /**
   * With no unread body to show that nothing was sent, the refusal may have come after a redirect,
   * or after HttpURLConnection sent the request again by itself. The node's address in the error
   * rules out the first, or else a dial does.
   */
  private static boolean wasRefusedBy(Address address, Throwable error, GatewayScope scope) {
    if (Arrays.stream(NestedExceptionUtils.getMostSpecificCause(error).getStackTrace())
        .anyMatch(
            frame ->
                frame.getClassName().endsWith(".HttpURLConnection")
                    && frame.getMethodName().equals("getInputStream"))) {
      return false;
    }
    if (Errors.names(error, address)) {
      return true;
    }
    Member node =
        requireNonNull(scope.trail().membership()).member(requireNonNull(scope.trail().node()));
    return !requireNonNull(scope.service())
        .health()
        .reachability()
        .accepts(node)
        .completeOnTimeout(true, DIAL_SECONDS, TimeUnit.SECONDS)
        .join();
  }
}
