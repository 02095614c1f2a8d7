package dev.hashing.spring;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethodCall;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.hashing.Strategy;
import dev.hashing.spring.internal.config.StrategyKind;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpHeaders;

class ArchitectureTest {

  private static final JavaClasses STARTER =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.hashing.spring");

  @Test
  void importsGoOneWay() {
    List<String> layers =
        Stream.of(
                "",
                ".internal.config",
                ".internal.key",
                ".internal.membership",
                ".internal.health",
                ".internal.routing",
                ".internal.service",
                ".internal.client",
                ".internal.actuate",
                ".autoconfigure")
            .map(layer -> "dev.hashing.spring" + layer)
            .toList();
    assertThat(STARTER).allMatch(type -> layers.contains(type.getPackageName()));
    for (int i = 0; i < layers.size() - 1; i++) {
      noClasses()
          .that()
          .resideInAPackage(layers.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(layers.subList(i + 1, layers.size()).toArray(String[]::new))
          .check(STARTER);
    }
  }

  @Test
  void noPolicyKnowsTheStrategy() {
    noClasses()
        .that()
        .resideInAnyPackage("..routing", "..health")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Strategy.class, StrategyKind.class)
        .check(STARTER);
  }

  @Test
  void routingWorksWithoutActuatorOrMicrometer() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..internal.actuate", "..autoconfigure")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.springframework.boot.actuate..", "io.micrometer..")
        .check(STARTER);
  }

  @Test
  void callsOnlyTheHeaderMethodsThatSpringSixAndSevenShare() {
    noClasses()
        .should()
        .callMethodWhere(
            DescribedPredicate.<JavaMethodCall>describe(
                "another HttpHeaders method",
                call ->
                    call.getTargetOwner().isEquivalentTo(HttpHeaders.class)
                        && !Set.of("getFirst", "headerSet", "add", "set").contains(call.getName())))
        .check(STARTER);
  }
}
