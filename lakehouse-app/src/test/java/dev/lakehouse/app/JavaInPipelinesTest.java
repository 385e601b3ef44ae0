package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.core.internal.loader.ProjectTests;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.silver.Contract;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Transforms, functions and readers in Java, under the commands. */
@Tag("sweep")
class JavaInPipelinesTest {
  private final SparkSession spark = TestSpark.session();

  @TempDir Path folder;

  /** Runs the pipeline from Java, and gives a project that says the same in YAML. */
  private Path projectOfALakeFromJava() {
    TestFiles.write(
        folder.resolve("in/a.csv"),
        "id,day,price,mail\n1,2024-01-01,5,a@x\n2,2024-01-02,6,b@x\n3,2024-01-03,1,c@x\n");
    Contract sales =
        Contract.builder()
            .column("id", "long")
            .column("day", "date")
            .column("price", "long")
            .column("mail", "string", column -> column.identifies("person"))
            .key("id")
            .build();
    Lakehouse.of(
            Pipeline.builder("shop")
                .folder(folder)
                .function("times", new TransformTest.Times(2), "long", "long")
                .bronze("raw", Source.files("in/*.csv"))
                .silver("sales", "raw", sales)
                .gold("revenue", "select day, sum(price) as total from sales group by day")
                .gold("best", new BestDays(1))
                .gold("doubled", "select times(total) as total from best")
                .build())
        .run(spark);
    Path project = folder.resolve("project");
    TestFiles.write(
        project.resolve("pipeline.yaml"),
        """
        pipeline: shop
        lake: %1$s/lake
        include: models/*.yaml
        functions:
          times: { class: %2$s$Times, with: { factor: 2 }, parameters: { n: long }, returns: long }
        bronze: { raw: { files: %1$s/in/*.csv } }
        silver:
          sales:
            from: raw
            columns: { id: long, day: date, price: long, mail: { type: string, identifies: person } }
            key: id
        """
            .formatted(folder, TransformTest.class.getName()));
    TestFiles.write(
        project.resolve("models/gold.yaml"),
        """
        gold:
          revenue: { sql_file: revenue.sql }
          best: { transform: dev.lakehouse.app.BestDays, with: { count: 1 } }
          doubled: { sql: select times(total) as total from best }
        """);
    TestFiles.write(
        project.resolve("models/revenue.sql"),
        "select day, sum(price) as total from sales group by day\n");
    TestFiles.write(project.resolve("tests/days.csv"), "day,total\n2024-05-01,1\n2024-05-02,4\n");
    TestFiles.write(
        project.resolve("tests/best.yaml"),
        "test: best\ngiven: { revenue: days.csv }\nexpect: { doubled: [{ total: 8 }] }\n");

    return project;
  }

  private static String total(Path project) {
    return Terminal.call("show", project, "doubled", "--format", "csv").exits(0).lines().get(1);
  }

  @Test
  void theCommandsKnowATransformAndAFunctionFromYaml() {
    Path project = projectOfALakeFromJava();
    assertThat(Terminal.call("validate", project).exits(0).startedSpark()).isFalse();
    assertThat(Terminal.call("run", project, "--json").exits(0).json().get("status").asText())
        .isEqualTo("unchanged");
    Terminal.call("test", project).exits(0);
    assertThat(Terminal.call("trace", project, "best", "--where", "total=6").exits(0).out())
        .contains("2024-01-02")
        .doesNotContain("2024-01-01");
    Terminal.call("report", project, "--output", folder.resolve("report.html")).exits(0);
    assertThat(folder.resolve("report.html")).content().contains("BestDays", "revenue.total");

    TestFiles.write(folder.resolve("in/b.csv"), "id,day,price,mail\n4,2024-01-04,70,d@x\n");
    assertThat(Terminal.call("diff", project).out()).contains("best", "140");
    Terminal.call("run", project).exits(0);
    assertThat(total(project)).isEqualTo("140");
    Terminal.call("rollback", project, "--to", "1").exits(0);
    assertThat(total(project)).isEqualTo("12");
    Terminal.call("run", project).exits(0);
    Terminal.call("erase", project, "person=d@x", "--yes").exits(0);
    assertThat(total(project)).isEqualTo("12");
  }

  @Test
  void aPipelineComesFromAJarWithItsOtherFiles() throws IOException {
    Path project = projectOfALakeFromJava();
    Path jar = folder.resolve("my job.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
        Stream<Path> files = Files.walk(project)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        out.putNextEntry(new JarEntry(folder.relativize(file).toString()));
        out.write(Files.readString(file).replaceFirst("lake: .*", "").getBytes(UTF_8));
      }
    }
    ClassLoader usual = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, usual)) {
      Thread.currentThread().setContextClassLoader(loader);
      Lakehouse packed = Lakehouse.load("classpath:project");
      assertThat(packed.lake()).isEqualTo(Path.of("lake").toAbsolutePath());
      assertThat(packed.withLake(folder.resolve("lake")).run(spark).status())
          .isEqualTo(RunResult.Status.UNCHANGED);
      assertThat(ProjectTests.load(packed.pipeline(), packed.pipeline().file())).hasSize(1);
      assertThatThrownBy(() -> Lakehouse.load("classpath:nothing"))
          .hasMessageContaining("no pipeline file \"nothing\"");
    } finally {
      Thread.currentThread().setContextClassLoader(usual);
    }
  }

  @Test
  void aDatasetLandsWithItsTypesAndOnlyWhenItsRowsDiffer() {
    AtomicReference<String> ids = new AtomicReference<>("1, 2");
    Contract contract =
        Contract.builder()
            .column("id", "long", column -> column.identifies("person"))
            .column("at", "timestamp")
            .column("amount", "decimal(20,3)")
            .column("bytes", "binary")
            .column("tags", "array<string>")
            .column("n", "double", column -> column.from("inner.n"))
            .build();
    Lakehouse lakehouse =
        Lakehouse.of(
                Pipeline.builder("typed")
                    .folder(folder)
                    .bronze(
                        "raw",
                        Source.dataset(
                            session ->
                                session.sql(
                                    "select explode(array("
                                        + ids.get()
                                        + ")) as id, timestamp'2024-03-04 05:06:07.123456' as at, 1.234 as amount,"
                                        + " x'ff00' as bytes, array('a', null) as tags, struct(0.1d as n) as inner")))
                    .silver("things", "raw", contract)
                    .build())
            .withSpark(spark);
    assertThat(lakehouse.plan().status()).isEqualTo(PlanResult.Status.PENDING);
    lakehouse.run(spark);
    assertThat(
            TestSpark.lines(
                lakehouse.query(
                    spark,
                    "select id, string(at), amount, hex(bytes), to_json(tags), n from things where id = 1")))
        .containsExactly("1|2024-03-04 05:06:07.123456|1.234|FF00|[\"a\",null]|0.1");

    ids.set("2, 1");
    assertThat(lakehouse.run(spark).status()).isEqualTo(RunResult.Status.UNCHANGED);
    ids.set("1, 2, 3");
    assertThat(lakehouse.run(spark).rows()).containsEntry("things", 3L);
    lakehouse.erase("person=3");
    lakehouse.run(spark);
    assertThat(lakehouse.table(spark, "raw").count()).isEqualTo(2);
    ids.set("nothing");
    assertThatThrownBy(() -> lakehouse.run(spark))
        .hasMessageContaining("Cannot read source \"raw\"")
        .hasMessageContaining("nothing");
  }
}
