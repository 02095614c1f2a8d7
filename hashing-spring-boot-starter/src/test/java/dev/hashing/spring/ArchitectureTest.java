package dev.hashing.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethodCall;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import dev.hashing.Strategy;
import dev.hashing.spring.internal.config.StrategyKind;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpHeaders;

class ArchitectureTest {
  private static final String HEALTH = "dev.hashing.spring.internal.health";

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
    assertThat(STARTER).allMatch(type -> layers.contains(layerOf(type)));
    for (JavaClass type : STARTER) {
      assertThat(type.getDirectDependenciesFromSelf())
          .allMatch(
              use ->
                  layers.indexOf(layerOf(use.getTargetClass())) <= layers.indexOf(layerOf(type)));
    }
  }

  /** Returns a class's package, or for one below an internal package, that one. */
  private static String layerOf(JavaClass type) {
    return type.getPackageName().replaceFirst("(\\.internal\\.\\w+)\\..*", "$1");
  }

  @Test
  void theRulesOfHealthKnowNeitherEachOtherNorTheCall() {
    for (String part : List.of("evidence", "reachability", "outlier", "opinion")) {
      noClasses()
          .that()
          .resideInAPackage(HEALTH + "." + part)
          .should()
          .dependOnClassesThat(
              resideInAPackage(HEALTH + "..")
                  .and(resideOutsideOfPackages(HEALTH + "." + part, HEALTH + ".evidence")))
          .check(STARTER);
    }
  }

  @Test
  void noClassesOfHealthFormACycle() {
    SliceAssignment eachFile =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            return type.getPackageName().startsWith(HEALTH)
                ? SliceIdentifier.of(type.getName().replaceFirst("\\$.*", ""))
                : SliceIdentifier.ignore();
          }

          @Override
          public String getDescription() {
            return "the classes of health";
          }
        };
    slices().assignedFrom(eachFile).should().beFreeOfCycles().check(STARTER);
  }

  @Test
  void clientsKnowOnlyTheirSharedPackage() {
    slices()
        .matching("..internal.client.(*)..")
        .should()
        .notDependOnEachOther()
        .ignoreDependency(DescribedPredicate.alwaysTrue(), resideInAPackage("..client.scope"))
        .check(STARTER);
  }

  @Test
  void noPolicyKnowsTheStrategy() {
    noClasses()
        .that()
        .resideInAnyPackage("..routing", "..health..")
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
        .dependOnClassesThat(
            resideInAPackage("org.springframework.boot.actuate..")
                .or(resideInAPackage("io.micrometer.."))
                // Spring itself depends on these two.
                .and(
                    resideOutsideOfPackages(
                        "io.micrometer.observation..", "io.micrometer.common..")))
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
