package com.example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.it.Page;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the page to what {@link RecipesTest} runs. */
class PageTest {
  private final Page page = Page.read();

  /** Gateway MVC cannot share this class path. The app servlet-clients runs its recipes. */
  @Test
  void theJavaOnThePageIsThisApplicationsSource() throws IOException {
    List<String> sources = new ArrayList<>();
    try (Stream<Path> files = Files.list(Path.of("src/main/java/com/example"))) {
      for (Path file : files.toList()) {
        sources.add(Files.readString(file).replace("package com.example;\n\n", ""));
      }
    }
    assertThat(
            page.recipes().stream()
                .filter(recipe -> !recipe.heading().equals("Gateway MVC"))
                .flatMap(recipe -> recipe.blocks("java").stream()))
        .containsExactlyInAnyOrderElementsOf(sources);
  }

  @Test
  void aRecipeThatRefreshesExposesTheEndpoint() {
    assertThat(page.recipes())
        .filteredOn(recipe -> recipe.text().contains("/actuator/refresh"))
        .isNotEmpty()
        .allSatisfy(
            recipe ->
                assertThat(recipe.yaml(0).getProperty("management.endpoints.web.exposure.include"))
                    .as(recipe.heading())
                    .contains("hashing", "refresh"));
  }
}
