package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;

import dev.lakehouse.app.result.DevListener;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.app.result.ForgetResult;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.app.result.TestReport;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Calls each command as a job would, without the command line. */
@Tag("sweep")
class CommandsFromJavaTest {
  private static final String YAML =
      """
      pipeline: shop
      database: from_java
      bronze:
        raw: { files: data }
      silver:
        sales:
          from: raw
          columns:
            id: string
            buyer: { type: string, identifies: customer, sensitive: true }
            price: { type: long, min: 0 }
          key: id
          expect: { max_quarantined: 50% }
      gold:
        total: { sql: select sum(price) as total from sales }
      """;

  private final SparkSession spark = TestSpark.session().newSession();
  private Shop shop;
  private Lakehouse lakehouse;

  @BeforeEach
  void define(@TempDir Path folder) {
    shop = new Shop(folder);
    shop.define(YAML);
    shop.put("a.csv", "id,buyer,price\n1,anna-77,2\n2,bert-88,3\n3,carl-99,free\n");
    lakehouse = Lakehouse.load(folder);
  }

  @Test
  void aLakeIsBuiltReadUndoneErasedAndMended() throws IOException {
    assertThat(lakehouse.validate().tables()).containsExactly("sales", "total");
    assertThat(lakehouse.plan().files())
        .extracting(PlanResult.FileStep::file, PlanResult.FileStep::action)
        .containsExactly(tuple("a.csv", "add"));
    RunResult first = lakehouse.run(spark);
    assertThat(first.landed()).containsExactly("a.csv");
    assertThat(first.accounts().get("sales").reasons()).hasSize(1);
    assertThatThrownBy(lakehouse::rollback).hasMessageContaining("no earlier published run");

    Lakehouse lazy =
        lakehouse.withSpark(
            () -> {
              throw new AssertionError("Spark was asked for");
            },
            false);
    assertThat(lazy.run(RunOptions.defaults()).status()).isEqualTo(RunResult.Status.UNCHANGED);
    assertThat(lazy.plan(RunOptions.defaults().refresh("total")).status())
        .isEqualTo(PlanResult.Status.PENDING);

    shop.put("b.csv", "id,buyer,price\n2,dora-55,30\n");
    DiffResult diff = lakehouse.diff(spark);
    assertThat(diff.tables().get(0).changedColumns())
        .extracting(TableDiff.ChangedColumn::column)
        .containsExactly("buyer", "price");
    assertThat(diff.toString())
        .contains("(hidden)", "after=30")
        .doesNotContain("bert-88", "dora-55");
    lakehouse.run(spark);
    assertThat(lakehouse.trace(spark, "sales", Map.of("id", 2)).rows()).hasSize(2);

    Lakehouse opened = Lakehouse.open(shop.lake());
    assertThat(TestSpark.lines(opened.query(spark, "select total + 1 from total")))
        .containsExactly("33");
    assertThat(opened.snapshot(1).lookup("total").rows()).containsExactly(Map.of("total", 5L));
    assertThat(opened.history()).hasSize(2).asString().doesNotContain("bert-88", "carl-99");
    // Only the pipeline says which columns the report and a diff must hide.
    for (ThrowingCallable command :
        List.<ThrowingCallable>of(
            opened::plan,
            opened::report,
            opened::describe,
            () -> opened.diff(DiffOptions.defaults().run(2)))) {
      assertThatThrownBy(command)
          .isInstanceOf(LakehouseException.class)
          .hasMessageContaining("This needs the pipeline");
    }

    Lakehouse inSession = lakehouse.withSpark(spark);
    assertThat(inSession.optimize().run()).isGreaterThanOrEqualTo(2);
    assertThat(inSession.rollback().restored()).isEqualTo(1);
    assertThat(TestSpark.lines(spark.table("from_java.total"))).containsExactly("5");
    assertThatThrownBy(inSession::rollback).hasMessageContaining("no earlier published run");
    assertThat(lakehouse.retract("b.csv").sourceOfFile()).containsExactly(entry("b.csv", "raw"));

    erases(inSession);
    assertThatThrownBy(() -> opened.vacuum(VacuumOptions.defaults().retain(Duration.ZERO)))
        .hasMessageContaining("less than an hour");
    assertThat(opened.vacuum().paths()).isEmpty();

    assertThat(lakehouse.verifyDeep().isSound()).isTrue();
    try (Stream<Path> files = Files.walk(shop.lake().resolve("gold/total"))) {
      for (Path file : files.filter(each -> each.toString().endsWith(".parquet")).toList()) {
        Files.delete(file);
      }
    }
    assertThat(lakehouse.verify().damage())
        .extracting(VerifyResult.Damaged::problem)
        .contains("is missing");
    assertThat(inSession.repair().rebuilt()).containsExactly("total");
    assertThat(TestSpark.lines(spark.table("from_java.total"))).containsExactly("3");
  }

  private void erases(Lakehouse inSession) throws IOException {
    EraseOptions anna = EraseOptions.subjects("customer=anna-77");
    assertThat(inSession.erase(anna.dryRun()).records()).isEqualTo(1);
    assertThat(inSession.erase(anna, found -> false)).isEmpty();
    assertThat(lakehouse.lookup("sales").where("id", 1).rows()).hasSize(1);
    assertThat(inSession.erase("customer=anna-77").toString()).doesNotContain("anna-77");
    assertThat(lakehouse.lookup("sales").where("id", 1).rows()).isEmpty();
    assertThat(inSession.forget(anna)).isEqualTo(new ForgetResult(1, true));
  }

  @Test
  @Timeout(300)
  void testsDevAndAWatchGiveTheirResults() {
    shop.write(
        "tests/a.yaml",
        "test: sums\ngiven: { sales: [{ price: 1 }] }\nexpect: { total: [{ total: 2 }] }\n");
    TestReport report = lakehouse.test(spark);
    assertThat(report.tests())
        .extracting(TestReport.Case::name, TestReport.Case::passed)
        .containsExactly(tuple("sums", false));

    shop.define("pipeline: [");
    CompletableFuture<RuntimeException> mistake = new CompletableFuture<>();
    Lakehouse.dev(
        () -> spark,
        shop.folder().toString(),
        LoadOptions.defaults(),
        new DevListener() {
          @Override
          public void failed(RuntimeException failure) {
            mistake.complete(failure);
          }
        },
        mistake);
    assertThat(mistake.join()).hasMessageContaining("not valid YAML");

    CompletableFuture<RunResult> published = new CompletableFuture<>();
    WatchResult watched =
        lakehouse
            .withListener(
                new RunListener() {
                  @Override
                  public void published(RunResult result) {
                    assertThatThrownBy(lakehouse::vacuum)
                        .isInstanceOf(LakehouseException.class)
                        .hasMessageContaining("lake");
                    published.complete(result);
                  }
                })
            .watch(spark, published);
    assertThat(watched).isEqualTo(new WatchResult(1, List.of()));
    assertThat(published.join().batch().orElseThrow().rows()).isEqualTo(3);
    assertThat(TestSpark.lines(spark.table("from_java.total"))).containsExactly("5");
  }
}
