package dev.hashing.spring.internal.client;

import java.util.function.Supplier;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/**
 * Gives each exchange of a {@code WebClient.Builder} bean with a hashed service its {@link
 * CallScope}.
 */
public final class WebClientScopes implements BeanPostProcessor {

  private final Supplier<LiveSettings> settings;

  public WebClientScopes(Supplier<LiveSettings> settings) {
    this.settings = settings;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String beanName) {
    if (bean instanceof WebClient.Builder builder) {
      builder.filters(filters -> filters.add(0, this::scoped));
    }
    return bean;
  }

  private Mono<ClientResponse> scoped(ClientRequest request, ExchangeFunction next) {
    String host = request.url().getHost();
    if (host == null || settings.get().current().of(host) == null) {
      return next.exchange(request);
    }
    return Mono.defer(
        () -> {
          CallScope scope = new CallScope();
          return next.exchange(
                  ClientRequest.from(request).attribute(CallScope.ATTRIBUTE, scope).build())
              .doOnCancel(scope::close);
        });
  }
}
