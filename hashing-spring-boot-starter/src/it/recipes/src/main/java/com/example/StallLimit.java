package com.example;

import java.time.Duration;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.cloud.gateway.config.HttpClientCustomizer;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.route.Route;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClient;
import reactor.util.context.Context;

@Component
class StallLimit implements GlobalFilter, Ordered, HttpClientCustomizer {
  private static final String NAME = "stall-limit";

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    Route route = exchange.getRequiredAttribute(ServerWebExchangeUtils.GATEWAY_ROUTE_ATTR);
    Object limit = route.getMetadata().get(NAME);
    return limit == null
        ? chain.filter(exchange)
        : chain
            .filter(exchange)
            .contextWrite(Context.of(NAME, DurationStyle.detectAndParse(limit.toString())));
  }

  @Override
  public HttpClient customize(HttpClient client) {
    return client.doOnRequest(
        (request, connection) ->
            request
                .currentContextView()
                .<Duration>getOrEmpty(NAME)
                .ifPresent(request::responseTimeout));
  }

  @Override
  public int getOrder() {
    return 0; // before the filter that calls the node
  }
}
