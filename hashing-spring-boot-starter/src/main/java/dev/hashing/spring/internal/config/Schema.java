package dev.hashing.spring.internal.config;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.util.ClassUtils;

/** The names and types of a service's settings, read off {@link HashingProperties.Service}. */
final class Schema {

  /**
   * One setting.
   *
   * @param pattern its canonical name, such as {@code ejection.max-time} or {@code key[].header}
   * @param type the type of its value; a record or a list for a name that has settings under it
   */
  record Setting(String pattern, Class<?> type, boolean isKeySource) {
    boolean isGroup() {
      return type.isRecord() || type == List.class;
    }

    String path(int index) {
      return pattern.replace("[]", "[" + index + "]");
    }

    /** Returns the settings of this group that take a value. */
    List<Setting> leaves() {
      String name = Pattern.quote(pattern.replace("[]", ""));
      return LEAVES.stream().filter(leaf -> leaf.pattern.matches(name + "[.\\[].*")).toList();
    }

    String lastPart() {
      return pattern.substring(pattern.lastIndexOf('.') + 1);
    }
  }

  static final List<Setting> ALL = List.copyOf(describe("", HashingProperties.Service.class));

  /** The settings that take a value. */
  static final List<Setting> LEAVES = ALL.stream().filter(setting -> !setting.isGroup()).toList();

  /** No name has more letters, and so none has more words. */
  static final int LONGEST =
      ALL.stream().mapToInt(setting -> setting.pattern().length()).max().orElseThrow();

  private Schema() {}

  private static List<Setting> describe(String prefix, Class<?> group) {
    List<Setting> settings = new ArrayList<>();
    for (RecordComponent component : group.getRecordComponents()) {
      String pattern = prefix + DataObjectPropertyName.toDashedForm(component.getName());
      Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(component.getType());
      settings.add(
          new Setting(
              pattern, type, component.isAnnotationPresent(HashingProperties.Source.class)));
      if (type.isRecord()) {
        settings.addAll(describe(pattern + ".", type));
      } else if (type == Set.class) { // whole numbers, with commas or as a list
        settings.add(new Setting(pattern + "[]", Integer.class, false));
      } else if (component.getGenericType() instanceof ParameterizedType list) {
        Class<?> element = (Class<?>) list.getActualTypeArguments()[0];
        settings.add(new Setting(pattern + "[]", element, false));
        settings.addAll(describe(pattern + "[].", element));
      }
    }
    return settings;
  }

  /** Returns the setting that these parts of a name mean. A list of one may leave its index out. */
  static Optional<Setting> find(List<String> parts, boolean variable) {
    if (parts.size() > LONGEST) {
      return Optional.empty();
    }
    String separator = variable ? "" : "/";
    String written =
        parts.stream()
            .map(part -> isIndex(part) ? "[]" : Names.uniform(part))
            .collect(Collectors.joining(separator));
    for (Setting setting : ALL) {
      String known = setting.pattern().replace("-", "").replace(".", separator);
      if (written.equals(known.replace("[]", separator + "[]"))
          || written.equals(known.replace("[]", ""))) {
        return Optional.of(setting);
      }
    }
    return Optional.empty();
  }

  static boolean isIndex(String part) {
    return part.matches("[0-9]{1,9}");
  }

  /** Returns the list index among these parts, or 0. */
  static int index(List<String> parts) {
    return parts.stream().filter(Schema::isIndex).findFirst().map(Integer::parseInt).orElse(0);
  }
}
