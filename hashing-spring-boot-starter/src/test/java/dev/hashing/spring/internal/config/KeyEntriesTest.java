package dev.hashing.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.key.KeyExtractor;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.mock.env.MockEnvironment;

class KeyEntriesTest {

  @Test
  void everySourceInThePropertiesHasAClassAndADescription() {
    List<Schema.Setting> sources =
        Schema.LEAVES.stream().filter(Schema.Setting::isKeySource).toList();
    MockEnvironment environment = new MockEnvironment();
    for (int i = 0; i < sources.size(); i++) {
      Schema.Setting source = sources.get(i);
      String text = source.lastPart().equals("body") ? "/x" : "{x}";
      environment.setProperty(
          "hashing.services.o." + source.path(i), source.type() == Boolean.class ? "true" : text);
    }
    environment.setProperty("hashing.services.o.key[0].whole-path", "false");
    ServiceSettings settings = SettingsReader.read(environment, false).of("o");

    assertThat(new KeyExtractor("o", settings, List::of).describe())
        .isEqualTo(
            "header {x}, cookie {x}, query parameter {x}, path {x}, path variable {x}, whole path, attribute {x}, client address, claim {x}, body /x");
  }
}
