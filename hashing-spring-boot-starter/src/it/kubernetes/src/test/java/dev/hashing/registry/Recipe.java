package dev.hashing.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.core.io.ByteArrayResource;

/** The YAML in the Kubernetes page of the docs. */
final class Recipe {
  private Recipe() {}

  /** Returns all its Kubernetes resources. */
  static String manifests() {
    return blocks().stream()
        .filter(block -> block.startsWith("apiVersion"))
        .collect(Collectors.joining("---\n"));
  }

  /** Returns the first block with this text in it. */
  private static String block(String text) {
    return blocks().stream().filter(block -> block.contains(text)).findFirst().orElseThrow();
  }

  /** Returns that block as an application's properties. */
  static Map<String, Object> properties(String text) {
    YamlPropertiesFactoryBean yaml = new YamlPropertiesFactoryBean();
    yaml.setResources(new ByteArrayResource(block(text).getBytes(UTF_8)));
    Properties properties = yaml.getObject();
    return properties.keySet().stream().collect(Collectors.toMap(String::valueOf, properties::get));
  }

  private static List<String> blocks() {
    try {
      return Pattern.compile("(?s)```yaml\n(.*?)```")
          .matcher(Files.readString(Path.of(System.getProperty("recipe"))))
          .results()
          .map(block -> block.group(1))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
