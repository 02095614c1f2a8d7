package dev.hashing.spring.internal.key;

import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** A variable of a gateway's route. Each gateway keeps them under a name of its own. */
record PathVariableSource(String name, KeyCodec codec) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    Map<String, Object> attributes = Objects.requireNonNullElse(request.getAttributes(), Map.of());
    for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
      if (attribute.getKey().endsWith("uriTemplateVariables")
          && attribute.getValue() instanceof Map<?, ?> variables
          && variables.get(name) instanceof String value) {
        return codec.text(value);
      }
    }
    return null;
  }
}
