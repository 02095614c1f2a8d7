package dev.hashing.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.core.io.ByteArrayResource;

/** The text of docs/recipes.md, or of one recipe in it. */
public record Page(String text) {

  public static Page read() {
    try {
      return new Page(Files.readString(Path.of(System.getProperty("recipes.page"))));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the text under each heading, up to the next of any level. */
  public List<Page> recipes() {
    return Stream.of(text.split("(?m)^##+ ")).skip(1).map(Page::new).toList();
  }

  public Page recipe(String heading) {
    return recipes().stream()
        .filter(recipe -> recipe.heading().equals(heading))
        .findFirst()
        .orElseThrow(() -> new AssertionError("No recipe is called " + heading));
  }

  public String heading() {
    return text.substring(0, text.indexOf('\n'));
  }

  public List<String> blocks(String language) {
    return Pattern.compile("(?s)```" + language + "\n(.*?)```")
        .matcher(text)
        .results()
        .map(block -> block.group(1).stripIndent())
        .toList();
  }

  /** Returns a YAML block, counted from 0, as properties. */
  public Properties yaml(int index) {
    YamlPropertiesFactoryBean yaml = new YamlPropertiesFactoryBean();
    yaml.setResources(new ByteArrayResource(blocks("yaml").get(index).getBytes(UTF_8)));
    return yaml.getObject();
  }

  public Page replace(String from, String to) {
    return new Page(text.replace(from, to));
  }
}
