package dev.lakehouse.app.deployment;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import dev.lakehouse.app.OptionalLibrariesTest;
import dev.lakehouse.app.Terminal;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The jars that were built for Spark 4.2, on the other versions. */
class SparkVersionsIT {
  private static final Path PROJECT = Path.of("src/test/spark/pom.xml").toAbsolutePath();
  private static final Path TEST_CLASSES = Program.TARGET.resolve("test-classes");
  private static final List<String> SAMPLES = List.of("food", "flights", "batches", "recipes");

  /**
   * Twelve runs take its tables past a Delta checkpoint, and it uses what differs between versions.
   */
  private static final String BATCHES =
      """
      pipeline: batches
      streaming: { files_per_trigger: 1 }
      bronze: { raw: { files: data } }
      silver:
        events:
          from: raw
          columns: { id: int, at: timestamp, kind: int }
      gold:
        daily:
          from: events
          window: { time: at, size: 1d, watermark: 1h }
          aggregates: { kinds: count(distinct kind) filter (where id % 2 = 0) }
        first:
          sql: with e as (select * from events) select id, kind from e order by kind limit 20
          layout: { partition_by: kind, files: 2 }
      """;

  private static final Map<String, Map<String, List<String>>> EXPECTED = new HashMap<>();

  @TempDir static Path example;

  @TempDir Path folder;

  static List<String> versions() {
    return List.of("4.0.5", "4.1.4", "4.3.0");
  }

  @BeforeAll
  static void compileTheExample() throws IOException {
    Path sources =
        TestFiles.checkout().resolve("examples/spark-job/src/main/java/dev/lakehouse/example");
    List<Object> arguments =
        Lists.newArrayList(
            "-proc:none", "-d", example, "-cp", System.getProperty("java.class.path"));
    arguments.addAll(Folders.list(sources));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    arguments.stream().map(String::valueOf).toArray(String[]::new)))
        .isZero();
  }

  @BeforeAll
  static void runOnTheEmbeddedSpark(@TempDir Path folder) throws Exception {
    for (String sample : SAMPLES) {
      Path pipeline = copyOf(sample, folder);
      Installation.call("run", pipeline).exits(0);
      EXPECTED.put(sample, Tables.of(pipeline, List.of()));
    }
  }

  @ParameterizedTest
  @MethodSource("versions")
  void asALibraryItGivesTheSameTables(String version) throws Exception {
    List<Path> classPath = resolve(version, "-Dlakehouse.version=" + System.getProperty("release"));
    assertThat(classPath).noneMatch(OptionalLibrariesTest::isOptional);
    List<Path> samples = samples();

    Terminal job =
        java(
                ImmutableList.<Path>builder().addAll(classPath).add(jobJar()).build(),
                UsersJob.class.getName(),
                folder.resolve("numbers"),
                samples)
            .end();

    assertThat(job.lines())
        .startsWith(UsersJob.EXPECTED.toArray(String[]::new))
        .endsWith("PUBLISHED", "PUBLISHED", "PUBLISHED", "PUBLISHED");
    assertSameTables(samples);
  }

  @ParameterizedTest
  @MethodSource("versions")
  void theJarForSparkSubmitGivesTheSameTablesAndServesAsALibrary(String version) throws Exception {
    List<Path> spark =
        version.startsWith("4.0") ? resolve(version, "-Pold-guava") : resolve(version);
    List<Path> samples = samples();
    // Those who read a topic add Kafka's client themselves.
    assertThat(Linkage.missingFor(Installation.SPARK_JAR, spark))
        .allMatch(name -> name.startsWith("org/apache/kafka/"));

    try (Program food = submit(spark, Installation.SPARK_JAR, "run", samples.get(0));
        Program flights = submit(spark, Installation.SPARK_JAR, "run", samples.get(1));
        Program job =
            submit(
                spark,
                "--jars",
                Installation.SPARK_JAR,
                "--class",
                UsersJob.class.getName(),
                jobJar(),
                folder.resolve("numbers"),
                samples.subList(2, 4))) {
      food.end().exits(0);
      flights.end().exits(0);
      assertThat(job.end().lines()).containsSubsequence(UsersJob.EXPECTED);
    }
    assertSameTables(samples);
  }

  @Test
  void anOlderSparkGetsOneSentence() throws Exception {
    List<Path> spark = resolve("3.5.7");
    String sentence = "lakehouse runs on Spark 4.0, 4.1, 4.2 and 4.3, but this is Spark 3.5.7.";

    assertThat(
            submit(spark, Installation.SPARK_JAR, "run", Installation.sample("food"))
                .end()
                .exits(2)
                .err())
        .contains(sentence)
        .doesNotContain("\tat ");
    assertThat(Linkage.missingFor(Installation.SPARK_JAR, spark))
        .anyMatch(name -> name.startsWith("org/apache/spark/"));
  }

  private static void assertSameTables(List<Path> samples) {
    assertThat(
            samples
                .get(2)
                .resolve("lake/silver/events/_delta_log/00000000000000000010.checkpoint.parquet"))
        .exists();
    for (Path sample : samples) {
      assertThat(Tables.of(sample, List.of()))
          .isEqualTo(EXPECTED.get(sample.getFileName().toString()));
    }
  }

  private List<Path> samples() throws Exception {
    List<Path> copies = new ArrayList<>();
    for (String sample : SAMPLES) {
      copies.add(copyOf(sample, folder));
    }
    return copies;
  }

  private static Path copyOf(String sample, Path folder) throws Exception {
    if (!sample.equals("batches")) {
      return Installation.copyOf(sample, folder);
    }
    for (int day = 10; day < 22; day++) {
      StringBuilder rows = new StringBuilder("id,at,kind\n");
      for (int i = 0; i < 10; i++) {
        rows.append(day + "" + i + ",2024-03-" + day + " 0" + i + ":00:00," + i % 3 + "\n");
      }
      TestFiles.write(folder.resolve("batches/data/" + day + ".csv"), rows.toString());
    }
    return TestFiles.write(folder.resolve("batches/pipeline.yaml"), BATCHES).getParent();
  }

  private Path jobJar() throws Exception {
    Path jar = folder.resolve("job.jar");
    Program.run(
        Path.of(Program.JAVA).resolveSibling("jar"),
        "cf",
        jar,
        "-C",
        TEST_CLASSES,
        UsersJob.class.getName().replace('.', '/') + ".class",
        "-C",
        example,
        "dev");
    return jar;
  }

  private List<Path> resolve(String version, String... options) throws Exception {
    Path list = folder.resolve("class path");
    Program.run(
        "mvn",
        "--batch-mode",
        "--quiet",
        "--file",
        PROJECT,
        "dependency:build-classpath",
        "-Dspark.version=" + version,
        "-Dmdep.outputFile=" + list,
        List.of(options));
    List<Path> jars =
        Stream.of(Files.readString(list).split(File.pathSeparator)).map(Path::of).toList();
    assertThat(jars)
        .filteredOn(jar -> jar.getFileName().toString().startsWith("spark-"))
        .isNotEmpty()
        .allMatch(jar -> jar.toString().endsWith(version + ".jar"));
    return jars;
  }

  private static Program submit(List<Path> spark, Object... arguments) throws Exception {
    return java(
        spark,
        "org.apache.spark.deploy.SparkSubmit",
        "--master",
        "local[2]",
        "--conf",
        "spark.sql.shuffle.partitions=2",
        List.of(arguments));
  }

  private static Program java(List<Path> jars, Object... arguments) throws Exception {
    return new Program(
        Map.of(),
        Program.JAVA,
        "@" + Installation.home().resolve("bin/jvm.config"),
        Installation.JVM_OPTIONS,
        // The quick compiler's own cache fills up, which Java reports on standard output.
        "-XX:ReservedCodeCacheSize=256m",
        "-cp",
        jars.stream().map(Path::toString).collect(joining(File.pathSeparator)),
        List.of(arguments));
  }
}
