package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.filter.AdaptCachedBodyGlobalFilter;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.route.Route;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Stands around the whole of each request on a route to a hashed service. It comes before the
 * route's filters, so whichever of them sends the request again, or elsewhere, shares its scope and
 * still has its body. The response is never decorated, since Spring sets some statuses only on its
 * own.
 */
final class RequestFilter implements GlobalFilter, Ordered {
  /** Just after the filter that hands back a body that a predicate or a Retry filter has read. */
  private static final int ORDER = new AdaptCachedBodyGlobalFilter().getOrder() + 1;

  private final HashedServices services;
  private final BodyBudget budget;

  RequestFilter(HashedServices services, BodyBudget budget) {
    this.services = services;
    this.budget = budget;
  }

  @Override
  public int getOrder() {
    return ORDER;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    ServiceSettings settings = settingsOfRoute(exchange);
    if (settings == null) {
      return chain.filter(exchange);
    }
    GatewayScope scope = GatewayScope.open(exchange, true);
    Mono<Void> request =
        settings.bodyLimit() == 0
            ? chain.filter(exchange)
            : ReadAhead.filter(exchange, chain, settings, budget);
    return request.doFinally(scope::leave);
  }

  /**
   * Returns the settings of the service in the route's lb://NAME or lb:https://NAME, if it is
   * hashed.
   */
  private @Nullable ServiceSettings settingsOfRoute(ServerWebExchange exchange) {
    Route route = exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_ROUTE_ATTR);
    if (route == null || !"lb".equals(route.getUri().getScheme())) {
      return null;
    }
    URI uri = route.getUri();
    String name = (uri.isOpaque() ? URI.create(uri.getRawSchemeSpecificPart()) : uri).getHost();
    return name == null ? null : services.settings().of(name);
  }
}
