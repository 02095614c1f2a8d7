package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.actuate.HashingMeters;
import dev.hashing.spring.internal.service.ServiceDirectory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

/** Adds the {@code hashing.*} meters to whichever registries the application has. */
@AutoConfiguration(after = HashingAutoConfiguration.class)
@ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
@ConditionalOnBean(ServiceDirectory.class)
public final class HashingMetricsAutoConfiguration {

  HashingMetricsAutoConfiguration() {}

  @Bean
  HashingMeters hashingMeters() {
    return new HashingMeters();
  }
}
