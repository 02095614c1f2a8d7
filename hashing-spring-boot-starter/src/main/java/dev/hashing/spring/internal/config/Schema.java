package dev.hashing.spring.internal.config;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.util.ClassUtils;

/** The names and types of a service's settings, read off {@link HashingProperties.Service}. */
final class Schema {

  /**
   * A setting that a name was found to mean.
   *
   * @param path its canonical name, such as {@code ejection.max-time} or {@code key[0].header}
   * @param type the type of its value; a record or a list for a name that has settings under it
   */
  record Setting(String path, Class<?> type) {
    boolean isGroup() {
      return type.isRecord() || type == List.class;
    }
  }

  /** Types by path, with {@code []} for a list's index. */
  private static final Map<String, Class<?>> TYPES = new LinkedHashMap<>();

  static {
    describe("", HashingProperties.Service.class);
  }

  private Schema() {}

  private static void describe(String prefix, Class<?> type) {
    for (RecordComponent component : type.getRecordComponents()) {
      String path = prefix + DataObjectPropertyName.toDashedForm(component.getName());
      TYPES.put(path, ClassUtils.resolvePrimitiveIfNecessary(component.getType()));
      if (component.getType().isRecord()) {
        describe(path + ".", component.getType());
      } else if (component.getGenericType() instanceof ParameterizedType list) {
        Class<?> element = (Class<?>) list.getActualTypeArguments()[0];
        TYPES.put(path + "[]", element);
        describe(path + "[].", element);
      }
    }
  }

  /** Returns the setting that these parts of a name mean. A list of one may leave its index out. */
  static Optional<Setting> find(List<String> parts, boolean variable) {
    String separator = variable ? "" : "/";
    String written =
        parts.stream()
            .map(part -> isIndex(part) ? "[]" : Names.uniform(part))
            .collect(Collectors.joining(separator));
    int index = parts.stream().filter(Schema::isIndex).findFirst().map(Integer::parseInt).orElse(0);
    for (Map.Entry<String, Class<?>> known : TYPES.entrySet()) {
      String path = known.getKey().replace("-", "").replace(".", separator);
      if (written.equals(path.replace("[]", separator + "[]"))
          || written.equals(path.replace("[]", ""))) {
        return Optional.of(
            new Setting(known.getKey().replace("[]", "[" + index + "]"), known.getValue()));
      }
    }
    return Optional.empty();
  }

  private static boolean isIndex(String part) {
    return part.matches("[0-9]{1,9}");
  }

  /** Returns the paths of the settings that take a value, with the index that these parts have. */
  static List<String> paths(List<String> parts) {
    String index = parts.stream().filter(Schema::isIndex).findFirst().orElse("0");
    return TYPES.entrySet().stream()
        .filter(known -> !new Setting(known.getKey(), known.getValue()).isGroup())
        .map(known -> known.getKey().replace("[]", "[" + index + "]"))
        .toList();
  }
}
