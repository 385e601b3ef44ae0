package dev.lakehouse.app;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.GeneralCodingRules;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import dev.lakehouse.app.internal.cli.Cli;
import dev.lakehouse.app.internal.planning.TableKinds;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.gold.Aggregations;
import dev.lakehouse.silver.Functions;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.annotation.DeveloperApi;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(
              location ->
                  Stream.of("test-classes", "-tests.jar", "dev/lakehouse/bench/")
                      .noneMatch(location::contains))
          .importPackages("dev.lakehouse");

  /** Main lies beside the API only because users and their launchers know it by that name. */
  private static final DescribedPredicate<JavaClass> COMMAND_LINE =
      resideInAPackage("..app.internal.cli..").or(equivalentTo(Main.class));

  /** Spark's public API for data sources is written in terms of these. */
  private static final Set<String> ROW_FORMAT =
      Set.of("InternalRow", "UTF8String", "ArrayData", "MapData", "SpecializedGetters");

  /** What Spark's documentation leaves out. */
  private static final DescribedPredicate<JavaClass> UNSTABLE =
      DescribedPredicate.describe(
          "are Spark's unstable API",
          type ->
              type.getPackageName()
                      .matches(
                          "org\\.apache\\.spark\\.(util|unsafe|deploy|internal|storage|sql\\.(catalyst|execution|classic|internal|connector))(\\..*)?")
                  && !ROW_FORMAT.contains(type.getBaseComponentType().getSimpleName())
                  && !type.isAnnotatedWith(DeveloperApi.class));

  @Test
  void bronzeSilverAndGoldDependOnCoreAndNeverOnEachOther() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("core")
        .definedBy("dev.lakehouse.core..")
        .layer("bronze")
        .definedBy("dev.lakehouse.bronze..")
        .layer("silver")
        .definedBy("dev.lakehouse.silver..")
        .layer("gold")
        .definedBy("dev.lakehouse.gold..")
        .layer("app")
        .definedBy("dev.lakehouse.app..")
        .whereLayer("core")
        .mayNotAccessAnyLayer()
        .whereLayer("bronze")
        .mayOnlyAccessLayers("core")
        .whereLayer("silver")
        .mayOnlyAccessLayers("core")
        .whereLayer("gold")
        .mayOnlyAccessLayers("core")
        .check(PRODUCT);
  }

  @Test
  void onlyTheCommandLineKnowsTheLoggingBackEndAndTheConsole() {
    classes()
        .that(not(COMMAND_LINE))
        .should()
        .onlyDependOnClassesThat()
        .resideOutsideOfPackages("org.apache.logging..", "picocli..")
        .check(PRODUCT);
    noClasses()
        .that(not(COMMAND_LINE))
        .should(GeneralCodingRules.ACCESS_STANDARD_STREAMS)
        .check(PRODUCT);
  }

  @Test
  void theCommandLineAndTheReportUseOnlyThePublicApiAndEachOther() {
    DescribedPredicate<JavaClass> clients =
        COMMAND_LINE.or(resideInAnyPackage("..app.internal.print..", "..app.internal.report.."));
    noClasses()
        .that(clients)
        .should()
        .dependOnClassesThat(resideInAPackage("dev.lakehouse..internal..").and(not(clients)))
        .check(PRODUCT);
  }

  @Test
  void parsersArePlainJava() {
    classes()
        .that()
        .resideInAPackage("..silver.parse..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("java..", "com.google.common..", "org.jspecify..", "..silver.parse..")
        .check(PRODUCT);
  }

  @Test
  void onlyTableStorageKnowsDelta() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..core.internal.table..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.delta..")
        .check(PRODUCT);
  }

  @Test
  void noPackagesDependOnEachOtherInACycle() {
    slices()
        .assignedFrom(
            new SliceAssignment() {
              @Override
              public SliceIdentifier getIdentifierOf(JavaClass type) {
                String home =
                    type.isEquivalentTo(Main.class)
                        ? Cli.class.getPackageName()
                        : type.getPackageName();
                return home.startsWith("dev.lakehouse")
                    ? SliceIdentifier.of(home)
                    : SliceIdentifier.ignore();
              }

              @Override
              public String getDescription() {
                return "packages, with Main in that of the command line";
              }
            })
        .should()
        .beFreeOfCycles()
        .check(PRODUCT);
  }

  @Test
  void onlyPackagesNamedSparkUseItsUnstableApi() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.lakehouse..spark")
        .should()
        .dependOnClassesThat(UNSTABLE)
        .check(PRODUCT);
  }

  /**
   * {@code register} is left out: Spark has no public way to add a function to an open session that
   * casts its argument.
   */
  @Test
  void columnFunctionsAndAggregationsReachNoUnstableApi() {
    Set<JavaCodeUnit> reached = new HashSet<>();
    Queue<JavaCodeUnit> next = new ArrayDeque<>(PRODUCT.get(Aggregations.class).getCodeUnits());
    PRODUCT.get(Functions.class).getCodeUnits().stream()
        .filter(unit -> !unit.getName().equals("register"))
        .forEach(next::add);
    while (!next.isEmpty()) {
      JavaCodeUnit unit = next.remove();
      if (unit.getOwner().getPackageName().startsWith("dev.lakehouse") && reached.add(unit)) {
        unit.getOwner().getStaticInitializer().ifPresent(next::add);
        unit.getCallsFromSelf()
            .forEach(call -> call.getTarget().resolveMember().ifPresent(next::add));
        unit.getCodeUnitReferencesFromSelf()
            .forEach(use -> use.getTarget().resolveMember().ifPresent(next::add));
      }
    }

    assertThat(reached).anyMatch(unit -> unit.getOwner().getSimpleName().equals("Parsers"));
    assertThat(
            reached.stream()
                .flatMap(unit -> unit.getAccessesFromSelf().stream())
                .map(JavaAccess::getTargetOwner))
        .noneMatch(UNSTABLE);
  }

  @Test
  void onlyTheTransactionRecordsARun() {
    noClasses()
        .that()
        .doNotBelongToAnyOf(Transaction.class, RunLog.class)
        .should()
        .callMethod(RunLog.class, "add", RunRecord.class)
        .check(PRODUCT);
  }

  @Test
  void theRunKnowsNoKindOfTable() {
    noClasses()
        .that()
        .resideInAPackage("dev.lakehouse.app..")
        .and()
        .doNotBelongToAnyOf(TableKinds.class)
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(GoldTable.class, WindowTable.class)
        .check(PRODUCT);
    assertThat(PRODUCT.get(SilverTable.class).getInstanceofChecksWithTypeOfSelf()).isEmpty();
  }

  @Test
  void thePublicApiShowsNoInternalType() {
    List<JavaClass> shown =
        PRODUCT.stream()
            .filter(
                type ->
                    !type.getPackageName().contains(".internal")
                        && type.getModifiers().contains(JavaModifier.PUBLIC))
            .flatMap(type -> type.getMembers().stream())
            .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
            .flatMap(member -> member.getAllInvolvedRawTypes().stream())
            .toList();

    assertThat(shown)
        .isNotEmpty()
        .noneMatch(type -> type.getPackageName().matches("dev.lakehouse.*internal.*|com.google.*"));
  }
}
