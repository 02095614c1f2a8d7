package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.service.ApiBeans;
import dev.hashing.spring.internal.service.ServiceDirectory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.context.annotation.Import;

/** Adds beans for an application's own code, such as {@link dev.hashing.spring.KeyOwnership}. */
@AutoConfiguration(after = HashingAutoConfiguration.class)
@ConditionalOnBean(ServiceDirectory.class)
@Import(ApiBeans.class)
public final class HashingApiAutoConfiguration {
  HashingApiAutoConfiguration() {}
}
