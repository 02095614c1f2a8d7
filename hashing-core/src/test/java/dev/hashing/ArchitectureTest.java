package dev.hashing;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

  private static final JavaClasses CORE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.hashing");

  @Test
  void needsOnlyTheJdkAndHash4j() {
    classes()
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("dev.hashing..", "java..", "com.dynatrace.hash4j..", "org.jspecify..")
        .check(CORE);
  }

  @Test
  void theEngineKnowsNoCompatibleLayout() {
    noClasses()
        .that()
        .resideInAPackage("dev.hashing")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..compat")
        .check(CORE);
  }

  @Test
  void thePublicTypesAreThese() {
    assertThat(
            CORE.stream()
                .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC))
                .map(JavaClass::getSimpleName))
        .containsExactlyInAnyOrder(
            "Node",
            "Strategy",
            "Placement",
            "Choice",
            "KeyHash",
            "Movement",
            "Transfer",
            "RingLayout",
            "AbstractPlacement",
            "Compatible");
  }
}
