package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.client.BalancerBeans;
import org.springframework.context.annotation.Import;

/**
 * What is added to each service's load balancer context. It has no {@code @Configuration}, so that
 * no component scan can pull it into the parent.
 *
 * <p>A balancer bean under {@code @ConditionalOnMissingBean} would not do: default configurations
 * load in no set order, so it could end up beside a user's own.
 */
@Import(BalancerBeans.class)
public final class HashingClientConfiguration {
  private HashingClientConfiguration() {}
}
