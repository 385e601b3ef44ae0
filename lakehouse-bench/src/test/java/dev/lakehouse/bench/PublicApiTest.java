package dev.lakehouse.bench;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

class PublicApiTest {
  @Test
  void theBenchmarkUsesOnlyThePublicApi() {
    noClasses()
        .that()
        .haveSimpleNameNotEndingWith("Test")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.lakehouse..internal..")
        .check(new ClassFileImporter().importPackages("dev.lakehouse.bench"));
  }
}
