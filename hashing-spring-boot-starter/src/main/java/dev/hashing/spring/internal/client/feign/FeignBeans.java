package dev.hashing.spring.internal.client.feign;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.ChoiceTags;
import dev.hashing.spring.internal.client.scope.Resends;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedServices;
import io.micrometer.observation.ObservationFilter;
import io.micrometer.observation.transport.SenderContext;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.cloud.openfeign.FeignClient")
public final class FeignBeans {
  private static final String BALANCERS = "org.springframework.cloud.openfeign.loadbalancer";

  /** It holds its requests weakly, so contexts can share it, and a post-processor needs no bean. */
  private static final Resends REQUESTS = new Resends();

  private FeignBeans() {}

  /** A Feign capability would be simpler, but makes Feign rewrite every builder by reflection. */
  @Bean
  static Advice hashingFeignAdvice(ObjectProvider<HashedServices> services) {
    return new Advice(
        FeignBeans::balancesLoad, "execute", new FeignAdapter(Advice.hashed(services), REQUESTS));
  }

  /** Feign's observation is never the current one, so it gets its choice as it stops. */
  @Bean
  static ObservationFilter hashingFeignObservations() {
    return observation -> {
      if (observation instanceof SenderContext<?> sending
          && sending.getCarrier() instanceof feign.Request request) {
        Trail trail = REQUESTS.latestOf(request.requestTemplate());
        if (trail != null) {
          ChoiceTags.add(observation, trail);
        }
      }
      return observation;
    };
  }

  private static boolean balancesLoad(Class<?> type) {
    return feign.Client.class.isAssignableFrom(type)
        && Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
            .anyMatch(each -> each.getPackageName().equals(BALANCERS));
  }
}
