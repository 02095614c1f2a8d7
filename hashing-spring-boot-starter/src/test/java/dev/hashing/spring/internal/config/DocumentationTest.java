package dev.hashing.spring.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Holds the docs and the IDE metadata to the properties that are really read. */
class DocumentationTest {

  private static final String DEFAULTS = "hashing.defaults.";
  private static final List<String> PATHS =
      Schema.LEAVES.stream().map(setting -> setting.path(0)).toList();

  private final JsonNode metadata =
      new JsonMapper()
          .readTree(Path.of("target/classes/META-INF/spring-configuration-metadata.json"));

  private List<JsonNode> properties() {
    return metadata
        .get("properties")
        .valueStream()
        .filter(property -> property.get("name").asString().startsWith("hashing."))
        .toList();
  }

  private static String name(JsonNode property) {
    return property.get("name").asString().replace(DEFAULTS, "");
  }

  @Test
  void thePropertyTablesAreTheMetadata() throws IOException {
    List<String> rows =
        properties().stream()
            .map(
                property ->
                    "| `%s` | %s | %s |"
                        .formatted(
                            name(property),
                            property.has("defaultValue")
                                ? "`" + property.get("defaultValue").asString() + "`"
                                : "",
                            property.get("description").asString()))
            .toList();
    String page = Files.readString(Path.of("../docs/properties.md"));

    assertThat(
            page.substring(0, page.indexOf("## Key sources"))
                .lines()
                .filter(line -> line.startsWith("| `")))
        .containsExactlyInAnyOrderElementsOf(rows);
    for (String path : PATHS) {
      assertThat(page)
          .contains(
              path.startsWith("key[")
                  ? "`" + path.substring("key[0].".length())
                  : "`" + path.replaceAll("\\[.*", "") + "`");
    }
  }

  @Test
  void everyChoiceAndEverySettingWithNoDefaultHasHints() {
    Map<String, List<String>> hints =
        metadata
            .get("hints")
            .valueStream()
            .collect(
                Collectors.toMap(
                    DocumentationTest::name,
                    hint -> hint.get("values").findValuesAsString("value")));
    assertThat(PATHS).containsAll(hints.keySet());
    for (JsonNode property : properties()) {
      Schema.Setting setting =
          Schema.find(List.of(name(property).split("\\.", -1)), false).orElse(null);
      if (setting != null && setting.type().isEnum()) {
        assertThat(hints.get(setting.pattern()))
            .isEqualTo(
                Arrays.stream((Enum<?>[]) setting.type().getEnumConstants())
                    .map(Names::of)
                    .toList());
      } else if (setting != null && !setting.isGroup() && !property.has("defaultValue")) {
        assertThat(hints.get(setting.pattern())).as(setting.pattern()).isNotEmpty();
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "README.md, false",
    "docs/endpoint.md, false",
    "docs/getting-started.md, false",
    "docs/ownership.md, false",
    "docs/properties.md, false",
    "docs/recipes.md, true"
  })
  void theYamlInTheDocsLoads(String page, boolean fragments) throws IOException {
    List<String> blocks =
        Pattern.compile("(?s)```yaml\n(.*?)```")
            .matcher(Files.readString(Path.of("..", page)))
            .results()
            .map(block -> block.group(1).stripIndent())
            .filter(yaml -> yaml.matches("(?sm).*^hashing.*"))
            .toList();

    assertThat(blocks).isNotEmpty();
    for (String yaml : blocks) {
      StandardEnvironment environment = new StandardEnvironment();
      new YamlPropertySourceLoader()
          .load(page, new ByteArrayResource(yaml.getBytes(UTF_8)))
          .forEach(environment.getPropertySources()::addFirst);
      assertThat(SettingsReader.read(environment, fragments).names()).as(yaml).isNotEmpty();
    }
  }
}
