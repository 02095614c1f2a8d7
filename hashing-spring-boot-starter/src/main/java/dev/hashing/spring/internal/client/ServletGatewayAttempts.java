package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import java.io.InputStream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/** Follows each attempt through Gateway MVC, from around the bean that sends it. */
final class ServletGatewayAttempts implements MethodInterceptor {
  @Override
  public @Nullable Object invoke(MethodInvocation exchange) throws Throwable {
    ServerRequest request =
        ((ProxyExchange.Request) requireNonNull(exchange.getArguments()[0])).getServerRequest();
    if (!(request.attributes().get(Scope.ATTRIBUTE) instanceof Scope scope)
        || scope.call() == null) {
      return exchange.proceed();
    }
    scope.trail().sending();
    Call call = requireNonNull(scope.call());
    ServerResponse response;
    try {
      response = Advice.proceed(exchange);
    } catch (RuntimeException e) {
      call.end(Errors.endOf(Errors.unwrap(e)));
      throw e;
    }
    call.headers(response.statusCode().value());
    // The gateway copies to the caller whichever stream it finds here.
    String name = MvcUtils.CLIENT_RESPONSE_INPUT_STREAM_ATTR;
    if (MvcUtils.getAttribute(request, name) instanceof InputStream body) {
      MvcUtils.putAttribute(
          request, name, new BodyStream(body, call, response.headers()::getFirst));
    }
    return response;
  }
}
