package dev.hashing.spring.internal.actuate;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import java.lang.reflect.RecordComponent;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.util.ReflectionUtils;

/** Writes a service's settings as plain maps and text, which any Jackson serialises alike. */
final class SettingsView {

  private SettingsView() {}

  static Map<String, Object> of(ServiceSettings settings) {
    Map<String, Object> fields = fields(settings.properties());
    fields.put("percentDecoding", Names.of(settings.percentDecoding()));
    fields.put("redispatch", Names.of(settings.redispatch()));
    fields.put("layout", settings.strategy().name());
    return fields;
  }

  private static Map<String, Object> fields(Record properties) {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (RecordComponent component : properties.getClass().getRecordComponents()) {
      Object value = ReflectionUtils.invokeMethod(component.getAccessor(), properties);
      boolean unusedSource =
          properties instanceof HashingProperties.Key && Boolean.FALSE.equals(value);
      if (value != null && !unusedSource) {
        fields.put(component.getName(), plain(value));
      }
    }
    return fields;
  }

  private static Object plain(Object value) {
    if (value instanceof Record nested) {
      return fields(nested);
    } else if (value instanceof List<?> list) {
      return list.stream().map(SettingsView::plain).toList();
    } else if (value instanceof Enum<?> constant) {
      return Names.of(constant);
    } else if (value instanceof Duration duration) {
      return duration.toMillisPart() == 0 ? duration.toSeconds() + "s" : duration.toMillis() + "ms";
    }
    return value;
  }
}
