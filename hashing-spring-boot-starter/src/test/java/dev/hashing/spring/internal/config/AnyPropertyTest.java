package dev.hashing.spring.internal.config;

import static dev.hashing.spring.Texts.assertLinear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.hashing.spring.Texts;
import dev.hashing.spring.internal.key.KeyExtractor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

/** Whatever is written under {@code hashing} is read, or refused by its name, promptly. */
class AnyPropertyTest {

  private static HashingSettings read(PropertySource<?> source) {
    MockEnvironment environment =
        new MockEnvironment().withProperty("hashing.services.o.key.header", "K");
    environment.getPropertySources().addFirst(source);
    return SettingsReader.read(environment, true);
  }

  /** Returns whether the source is read, and fails if it is refused with no clear reason. */
  private static boolean isRead(PropertySource<?> source) {
    try {
      HashingSettings settings = read(source);
      for (String name : settings.names()) {
        assertThat(new KeyExtractor(name, settings.of(name), List::of).describe()).isNotNull();
      }
      return true;
    } catch (InvalidSettingsException e) {
      assertThat(e.problems())
          .isNotEmpty()
          .allMatch(problem -> Names.lower(problem.property()).contains("hashing"))
          .noneMatch(problem -> problem.fix().isBlank() || problem.fix().equals("null"));
      assertThat(e.getMessage()).doesNotContain("\n");
      return false;
    } catch (RuntimeException e) {
      throw new AssertionError("On " + source.getSource(), e);
    }
  }

  private static boolean isRead(String name, String value) {
    return isRead(new MapPropertySource("file", Map.of(name, value)));
  }

  private static boolean isReadAsVariable(String name, String value) {
    return isRead(new SystemEnvironmentPropertySource("systemEnvironment", Map.of(name, value)));
  }

  @Test
  void anyNameIsReadOrRefused() {
    Texts names =
        new Texts(
            1,
            ".",
            ".o",
            ".key",
            ".header",
            ".nodes",
            ".id",
            ".ejection",
            ".time",
            ".enabled",
            "[",
            "]",
            "[]",
            "[0]",
            "[99999999999]",
            ".1",
            "-",
            "_",
            "x");
    List<Boolean> read = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      String top = List.of("", ".services", ".services.o", ".defaults").get(i % 4);
      String name = "hashing" + top + names.next(4);
      String value = List.of("", "1", "x").get(i % 3);
      read.add(isRead(name, value));
      read.add(isReadAsVariable(name.replace('.', '_').toUpperCase(Locale.ROOT), value));
    }
    assertThat(read).contains(true, false);
  }

  @Test
  void anyValueIsReadOrRefused() {
    Texts values =
        new Texts(
            2,
            "1",
            "0",
            "99999999999",
            "-",
            ".",
            "e9",
            "d",
            "s",
            "MB",
            "PT",
            "true",
            "/",
            "~",
            "{",
            "}",
            "{a}",
            "*",
            ":",
            "(",
            "${",
            "'",
            ",");
    List<Boolean> read = new ArrayList<>();
    for (Schema.Setting setting : Schema.LEAVES) {
      for (int i = 0; i < 25; i++) {
        read.add(isRead("hashing.services.o." + setting.path(0), values.next(4)));
      }
    }
    assertThat(read).contains(true, false);
  }

  @Test
  void hugeNamesTakeLinearTime() {
    List<String> units = List.of("a", ".", "a.", "[", "[0]");
    assertLinear(name -> isRead(name, "1"), "hashing.", units, "x");
    assertLinear(name -> isRead(name, "1"), "hashing.services.o.", units, "x");
  }

  /** Boot looks a variable up before this does, so the words are given here directly. */
  @Test
  void variablesOfVeryManyWordsTakeLinearTime() {
    assertLinear(
        name -> {
          Written variable = new Written(name, List.of(name.split("_", -1)), "1", "", 0, true);
          Listings listings = new Listings();
          listings.named("a", variable);
          assertThat(listings.extendsListedName(variable, variable.parts().size())).isTrue();
          assertThat(listings.endOfName(variable)).isGreaterThan(1);
        },
        "services_a_",
        List.of("a_", "-_", "key_"),
        "x");
  }

  @Test
  void hugeValuesTakeLinearTime() {
    for (String path : List.of("slots", "bounded-load.factor", "node-id", "key.body", "retry")) {
      assertLinear(
          value -> isRead("hashing.services.o." + path, value), "/", List.of("~0", " "), "x");
      assertLinear(value -> isRead("hashing.services.o." + path, value), "", List.of("1"), "x");
    }
  }

  @Test
  void aVeryLongListOfNodesIsRead() {
    Map<String, Object> nodes = new LinkedHashMap<>();
    for (int i = 0; i < 3000; i++) {
      nodes.put("hashing.services.o.nodes[" + i + "].id", "n" + i);
      nodes.put("hashing.services.o.nodes[" + i + "].weight", "2");
    }
    assertTimeoutPreemptively(
        Duration.ofMinutes(3),
        () ->
            assertThat(read(new MapPropertySource("file", nodes)).of("o").weights()).hasSize(3000));
  }
}
