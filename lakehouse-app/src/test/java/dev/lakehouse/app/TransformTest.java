package dev.lakehouse.app;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static org.apache.spark.sql.functions.call_function;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.current_date;
import static org.apache.spark.sql.functions.desc;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.sum;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.upper;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.sql.spark.Query;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.gold.Tables;
import dev.lakehouse.gold.Transform;
import dev.lakehouse.silver.Contract;
import dev.lakehouse.silver.Functions;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.FilterFunction;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("sweep")
class TransformTest {
  /** Its lambda is serializable, and so has a hash. */
  interface Body extends Function<Tables, Dataset<Row>>, Serializable {}

  record Over(Set<String> inputs, Body body) implements Transform {
    @Override
    public Dataset<Row> apply(Tables tables) {
      return body.apply(tables);
    }
  }

  static final class Counting implements Transform {
    private int calls;

    @Override
    public Set<String> inputs() {
      return Set.of("revenue");
    }

    @Override
    public Dataset<Row> apply(Tables tables) {
      calls++;
      return tables.get("revenue").where(lit(calls > 0));
    }
  }

  record Above(long least, Object unsent) implements Transform {
    @Override
    public Set<String> inputs() {
      return Set.of("sales");
    }

    @Override
    public Dataset<Row> apply(Tables tables) {
      return tables
          .get("sales")
          .filter((FilterFunction<Row>) row -> row.getLong(0) > least)
          .select("id");
    }
  }

  public record Times(long factor) implements UDF1<Long, Long> {
    @Override
    public Long call(Long value) {
      return value == null ? null : value * factor;
    }
  }

  private static final String HEAD = "id,day,price,mail,wait\n";
  private static final Contract SALES =
      Contract.builder()
          .column("id", "long")
          .column("day", "date")
          .column("price", "long")
          .column("mail", "string", column -> column.sensitive(true))
          .column("wait", "string")
          .key("id")
          .build();

  private final SparkSession spark = TestSpark.session();

  @TempDir Path folder;

  private static Transform overSales(Body body) {
    return new Over(Set.of("sales"), body);
  }

  private Pipeline.Builder shop() {
    return Pipeline.builder("shop")
        .folder(folder)
        .bronze("raw", Source.files("in/*.csv"))
        .silver("sales", "raw", SALES)
        .gold("revenue", "select day, sum(price) as total from sales group by day");
  }

  private void deliver(String file, String rows) {
    TestFiles.write(folder.resolve("in").resolve(file), HEAD + rows);
  }

  private List<String> rows(Lakehouse lakehouse, String table) {
    return TestSpark.lines(lakehouse.table(spark, table)).stream().sorted().toList();
  }

  private Map<String, String> actions(Lakehouse lakehouse) {
    return lakehouse.withSpark(spark).plan().tables().stream()
        .filter(step -> !step.action().equals("keep"))
        .collect(toImmutableMap(PlanResult.TableStep::table, PlanResult.TableStep::action));
  }

  private static Dataset<Row> pairs(Tables tables) {
    Dataset<Row> sales = tables.get("sales");
    sales.createOrReplaceTempView("mine");
    String top =
        "with top as (select max(id) as id from mine) select id, (select count(*) from mine) from top";
    return sales
        .as("a")
        .join(sales.as("b"), "day")
        .select(col("a.id"), col("b.id").as("other"))
        .union(sales.sparkSession().sql(top))
        .distinct()
        .orderBy(desc("other"))
        .limit(2)
        .select("id");
  }

  private Lakehouse transforms(int best, long factor) {
    return Lakehouse.of(
        shop()
            .function("times", new Times(factor), "long", "long")
            .function(
                "later",
                (UDF2<LocalDate, Integer, LocalDate>) (day, days) -> day.plusDays(days),
                "date",
                "date",
                "int")
            .silver(
                "due",
                "raw",
                Contract.builder()
                    .column("day", "date")
                    .column("due", "date", column -> column.sql("later(day, 1)"))
                    .build())
            .gold("best", new BestDays(best))
            .gold(
                "sums",
                overSales(
                    tables ->
                        tables
                            .get("SALES")
                            .groupBy("day")
                            .agg(sum(call_function("times", col("price"))).as("total"))))
            .gold(
                "waits",
                overSales(
                    tables ->
                        tables
                            .get("sales")
                            .select(
                                col("id"),
                                upper(col("mail")).as("loud"),
                                Functions.durationMinutes(col("wait")).as("minutes"))))
            .gold(
                "typed",
                overSales(
                    tables ->
                        tables
                            .get("sales")
                            .filter((FilterFunction<Row>) row -> row.getLong(0) < 3)
                            .map(
                                (MapFunction<Row, String>) row -> row.getString(3),
                                Encoders.STRING())
                            .toDF("text")))
            .gold(
                "inline",
                overSales(
                    tables ->
                        tables
                            .get("sales")
                            .select(
                                udf((UDF1<Long, Long>) id -> -id, DataTypes.LongType)
                                    .apply(col("id"))
                                    .as("id"))))
            .gold("pairs", overSales(TransformTest::pairs))
            .gold("lines", new Over(Set.of("raw"), tables -> tables.get("raw").select("_line")))
            .gold("doubled", "select times(sum(total)) as total from best")
            .build());
  }

  @Test
  void aTransformIsUpdatedHiddenAndHashedAsSqlIs() {
    deliver("a.csv", "1,2024-01-01,5,a@x,1 hour\n2,2024-01-02,5,b@x,\n3,2024-01-03,2,c@x,PT5M\n");
    Lakehouse lakehouse = transforms(1, 2);
    assertThat(lakehouse.run(spark).status()).isEqualTo(RunResult.Status.PUBLISHED);
    assertThat(rows(lakehouse, "best"))
        .as("of two that tie, always the same")
        .containsExactly("2024-01-01|5");
    assertThat(rows(lakehouse, "due")).first().isEqualTo("2024-01-01|2024-01-02");
    assertThat(actions(transforms(1, 2))).isEmpty();
    assertThat(actions(transforms(2, 2))).containsOnlyKeys("best", "doubled");
    assertThat(actions(transforms(1, 3))).containsOnlyKeys("sums", "doubled");

    deliver("b.csv", "4,2024-01-03,7,d@x,2 mins\n");
    assertThat(actions(lakehouse))
        .contains(
            entry("sums", "update"),
            entry("waits", "update"),
            entry("best", "build"),
            entry("typed", "build"),
            entry("inline", "build"));
    lakehouse.run(spark);

    assertThat(rows(lakehouse, "best")).containsExactly("2024-01-03|9");
    assertThat(rows(lakehouse, "doubled")).containsExactly("18");
    assertThat(rows(lakehouse, "sums"))
        .containsExactly("2024-01-01|10", "2024-01-02|10", "2024-01-03|18");
    assertThat(rows(lakehouse, "waits"))
        .containsExactly("1|A@X|60.0", "2|B@X|null", "3|C@X|5.0", "4|D@X|2.0");
    assertThat(rows(lakehouse, "typed")).containsExactly("a@x", "b@x");
    assertThat(rows(lakehouse, "inline")).containsExactly("-1", "-2", "-3", "-4");
    assertThat(rows(lakehouse, "pairs")).containsExactly("3", "4");
    assertThat(rows(lakehouse, "lines")).containsExactly("2", "2", "3", "4");
    assertThat(TestSpark.lines(lakehouse.query(spark, "select times(id) from sales where id = 4")))
        .containsExactly("8");
    Redaction redaction = LakeView.latest(lakehouse.pipeline()).redaction();
    assertThat(Stream.of("waits.id", "waits.loud", "typed.text", "inline.id", "best.total"))
        .filteredOn(
            name -> redaction.hides(name.replaceFirst("\\..*", ""), name.replaceFirst(".*\\.", "")))
        .containsExactly("waits.loud", "typed.text");
    assertThat(spark.catalog().tableExists("mine")).isFalse();
  }

  @Test
  void codeThatCannotBeSeenIsBuiltInEveryRunAndTheClockIsFound() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n");
    Transform dated = overSales(tables -> tables.get("sales").select(current_date().as("today")));
    Lakehouse unseen =
        Lakehouse.of(
            shop()
                .gold("counted", new Counting())
                .gold("dated", dated)
                .gold(
                    "timed",
                    overSales(tables -> tables.get("sales").select(lit(Instant.now()).as("at"))))
                .build());
    unseen.run(spark);
    assertThat(actions(unseen)).containsOnlyKeys("counted", "timed");
    assertThat(
            LakeView.latest(unseen.pipeline()).record().tables().get("dated").externals().clock())
        .isEqualTo(Externals.Clock.DATE);
  }

  @Test
  void aTransformThatMisbehavesIsRefusedWithTheCause() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n");
    String out = folder.resolve("written").toString();
    String input = folder.resolve("in/a.csv").toString();
    spark.range(1).createOrReplaceTempView("callers");
    Dataset<Row> foreign = spark.read().schema("id string").csv(input);
    Map<Body, String> bodies =
        ImmutableMap.<Body, String>builder()
            .put(
                tables -> {
                  throw new IllegalStateException("boom");
                },
                "It throws java.lang.IllegalStateException: boom")
            .put(
                tables -> tables.get("revenue"),
                "It reads \"revenue\", which is not among its inputs")
            .put(tables -> tables.get("sales").select("idd"), "There is no column \"idd\"")
            .put(tables -> null, "It returns null")
            .put(
                tables -> tables.get("sales").limit((int) tables.get("sales").count()),
                "runs a job")
            .put(
                tables -> {
                  assertThatThrownBy(
                          () -> tables.get("sales").sparkSession().range(1).write().parquet(out))
                      .isInstanceOf(RuntimeException.class);
                  return tables.get("sales");
                },
                "It writes")
            .put(
                tables -> SparkSession.active().read().schema("id string").csv(input),
                "reads from outside the lake")
            .put(tables -> foreign, "reads from outside the lake")
            .put(tables -> spark.table("callers"), "reads from outside the lake")
            .put(tables -> tables.get("sales").limit((int) foreign.count()), "runs a job")
            .put(
                tables -> {
                  spark.range(1).write().json(out + "-by-the-caller");
                  return tables.get("sales");
                },
                "It writes")
            .put(tables -> SparkSession.active().table("callers"), "cannot be found")
            .buildOrThrow();
    bodies.forEach(
        (body, why) -> {
          Query query =
              Iterables.getOnlyElement(
                  shop()
                      .gold("bad", overSales(body))
                      .build()
                      .file()
                      .pipeline()
                      .writerOf("bad")
                      .orElseThrow()
                      .transform()
                      .stream()
                      .toList());
          assertThatThrownBy(() -> query.in(spark, Map.of("sales", spark.range(1).toDF())))
              .hasMessageContaining("table \"bad\"")
              .hasMessageContaining(why);
        });
    spark.catalog().dropTempView("callers");
    assertThat(foreign.count()).as("the caller's own jobs go on").isEqualTo(2);
    assertThat(Path.of(out + "-by-the-caller", "_SUCCESS")).doesNotExist();
    assertThat(Path.of(out)).doesNotExist();
  }

  @Test
  void aTransformThatWritesOrThrowsInATaskFailsItsRunAndPublishesNothing() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n");
    String out = folder.resolve("written").toString();
    for (Body body :
        List.<Body>of(
            tables -> {
              tables.get("sales").write().parquet(out);
              return tables.get("sales");
            },
            tables ->
                tables
                    .get("sales")
                    .map((MapFunction<Row, String>) row -> "".substring(1), Encoders.STRING())
                    .toDF())) {
      Lakehouse lakehouse = Lakehouse.of(shop().gold("bad", overSales(body)).build());
      assertThatThrownBy(() -> lakehouse.run(spark))
          .isInstanceOfSatisfying(
              LakehouseException.class,
              failure -> assertThat(failure.kind()).isEqualTo(LakehouseException.Kind.FAILED))
          .hasMessageContaining("\"bad\"");
      assertThatThrownBy(lakehouse::snapshot).hasMessageContaining("Run the pipeline first");
    }
    assertThat(Path.of(out)).doesNotExist();
  }

  @Test
  void aLambdaMayUseTheComponentsThatSparkCanSend() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n2,2024-01-01,5,b@x,\n");
    Lakehouse sent = Lakehouse.of(shop().gold("above", new Above(1, "text")).build());
    sent.run(spark);
    assertThat(rows(sent, "above")).containsExactly("2");

    Lakehouse unsent =
        Lakehouse.of(shop().gold("above", new Above(1, Optional.of("hunter2"))).build());
    assertThatThrownBy(() -> unsent.run(spark))
        .hasMessageContaining(
            "\"above\": its code holds a java.util.Optional, which Spark cannot send")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aTransformSeesASourcesBrokenRecordsOnlyIfItNamesTheirProblem() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n2,2024-01-01,5,b@x,\n3,2024-01-01,5,c@x,,too,long\n");
    Body broken = tables -> tables.get("raw").where("_problem is not null").select("_line");
    Body whole = tables -> tables.get("raw").withColumn("one", lit(1));
    Lakehouse lakehouse =
        Lakehouse.of(
            shop()
                .gold("broken", new Over(Set.of("raw"), broken))
                .gold("whole", new Over(Set.of("raw"), whole))
                .build());
    lakehouse.run(spark);
    assertThat(rows(lakehouse, "broken")).containsExactly("4");
    assertThat(rows(lakehouse, "whole")).hasSize(2);
  }

  @Test
  void validateChecksATransformsColumnsInARunningSession() {
    Pipeline typo =
        shop().gold("bad", overSales(tables -> tables.get("sales").select("idd"))).build();
    assertThatThrownBy(Lakehouse.of(typo).withSpark(spark)::validate)
        .hasMessageStartingWith("bad: the transform is wrong: There is no column \"idd\"");
    Pipeline reader =
        shop().gold("best", new BestDays(1)).gold("after", "select totl from best").build();
    assertThatThrownBy(Lakehouse.of(reader).withSpark(spark)::validate)
        .hasMessageContaining("There is no column \"totl\"");
  }

  @Test
  void aTransformCannotTakeMaskedValuesFromTheirSource() {
    deliver("a.csv", "1,2024-01-01,5,a@x,\n");
    Pipeline.Builder builder =
        Pipeline.builder("shop")
            .folder(folder)
            .bronze("raw", Source.files("in"))
            .silver(
                "people",
                "raw",
                Contract.builder()
                    .column("mail", "string", column -> column.mask("redact"))
                    .build())
            .gold(
                "leak",
                new Over(
                    Set.of("raw"),
                    tables ->
                        tables
                            .get("raw")
                            .map((MapFunction<Row, String>) Row::mkString, Encoders.STRING())
                            .toDF()));

    assertThatThrownBy(builder::build)
        .hasMessageContaining("leak: ")
        .hasMessageContaining("masked values are clear");
  }
}
