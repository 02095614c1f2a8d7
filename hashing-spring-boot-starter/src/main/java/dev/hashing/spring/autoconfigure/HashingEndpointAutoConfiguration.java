package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.actuate.HashingEndpoint;
import dev.hashing.spring.internal.actuate.HashingUiEndpoint;
import dev.hashing.spring.internal.actuate.HashingWebExtension;
import dev.hashing.spring.internal.service.ServiceDirectory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

/** Adds the actuator endpoints {@code hashing} and {@code hashingui}, where they are exposed. */
@AutoConfiguration(after = HashingAutoConfiguration.class)
@ConditionalOnClass(
    name =
        "org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint")
@ConditionalOnBean(ServiceDirectory.class)
public final class HashingEndpointAutoConfiguration {

  HashingEndpointAutoConfiguration() {}

  @Bean
  @ConditionalOnAvailableEndpoint
  HashingEndpoint hashingEndpoint(ServiceDirectory directory) {
    return new HashingEndpoint(directory);
  }

  @Bean
  @ConditionalOnBean(HashingEndpoint.class)
  @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
  HashingWebExtension hashingWebExtension(HashingEndpoint endpoint) {
    return new HashingWebExtension(endpoint);
  }

  @Bean
  @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
  HashingUiEndpoint hashingUiEndpoint(ObjectProvider<PathMappedEndpoints> endpoints) {
    return new HashingUiEndpoint(endpoints::getObject);
  }
}
