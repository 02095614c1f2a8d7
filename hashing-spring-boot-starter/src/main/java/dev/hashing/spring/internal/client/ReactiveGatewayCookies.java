package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.NewCookies;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.URI;
import java.util.List;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.ReactiveLoadBalancerClientFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Lets a key source create a cookie on Gateway WebFlux. */
final class ReactiveGatewayCookies implements GlobalFilter, Ordered {
  private final HashedServices services;

  ReactiveGatewayCookies(HashedServices services) {
    this.services = services;
  }

  @Override
  public int getOrder() {
    return ReactiveLoadBalancerClientFilter.LOAD_BALANCER_CLIENT_FILTER_ORDER - 1;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    if (services.settings().usesBodyOrNewCookie() && createsCookie(exchange)) {
      exchange.getAttributes().computeIfAbsent(NewCookies.ATTRIBUTE, name -> cookies(exchange));
    }
    return chain.filter(exchange);
  }

  private boolean createsCookie(ServerWebExchange exchange) {
    URI url = exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR);
    ServiceSettings settings =
        url == null || url.getHost() == null ? null : services.settings().of(url.getHost());
    return settings != null && settings.createsCookie();
  }

  /** The headers wait for the commit, since a retry removes any that the failed answer had too. */
  private static NewCookies cookies(ServerWebExchange exchange) {
    ServerHttpResponse answer = exchange.getResponse();
    return new NewCookies(
        "https".equalsIgnoreCase(exchange.getRequest().getURI().getScheme()),
        (name, value) ->
            answer.beforeCommit(
                () -> Mono.fromRunnable(() -> addFirst(answer.getHeaders(), name, value))));
  }

  /** A browser keeps the last cookie of a name, and that must be the node's if it sets one. */
  private static void addFirst(HttpHeaders headers, String name, String value) {
    List<String> present =
        headers.headerSet().stream()
            .filter(header -> header.getKey().equalsIgnoreCase(name))
            .flatMap(header -> header.getValue().stream())
            .toList();
    headers.set(name, value);
    present.forEach(line -> headers.add(name, line));
  }
}
