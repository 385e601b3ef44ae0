package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.app.deployment.Program;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.testing.TestFiles;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.serializer.KryoSerializer;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A job's process, whose class path lacks what only the command line brings. */
@Tag("sweep")
public class OptionalLibrariesTest {
  private static final String FILES = "pipeline: p\nbronze: { raw: { files: data } }\n";
  private static final List<Path> CLASS_PATH =
      Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
          .map(Path::of)
          .toList();

  @TempDir Path folder;

  /** Whether a job must not get this jar with lakehouse-app. */
  public static boolean isOptional(Path jar) {
    return jar.getFileName()
        .toString()
        .matches(
            "(picocli|kafka-clients|postgresql|delta-spark|delta-kernel-unitycatalog|unitycatalog)[-_].*");
  }

  @Test
  void aPipelineRunsWithoutThemOrNamesTheOneThatItNeeds() throws Exception {
    String url = "jdbc:postgresql://127.0.0.1:1/shop";
    List<Path> pipelines =
        List.of(
            pipeline("plain", FILES + "silver: { items: { from: raw, columns: { id: int } } }"),
            pipeline(
                "topic",
                "pipeline: p\nbronze: { raw: { kafka: { servers: '127.0.0.1:1', topic: t } } }"),
            pipeline(
                "table",
                "pipeline: p\nbronze: { raw: { jdbc: { url: '" + url + "', table: t } } }"),
            pipeline(
                "export",
                FILES
                    + "gold: { ids: { sql: select id from raw, export: { jdbc: { url: '"
                    + url
                    + "', table: t } } } }"));

    try (Program job = withoutThem(Job.class, pipelines)) {
      assertThat(job.await("(.*)done").group(1))
          .contains("plain: PUBLISHED 2")
          .containsPattern(
              "topic: .*Add org.apache.kafka:kafka-clients:" + versionOf("kafka-clients"))
          .containsPattern("table: .*org.postgresql:postgresql")
          .containsPattern("export: Cannot export table \"ids\".*org.postgresql:postgresql");
    }
    assertThat(folder.resolve("export/lake")).doesNotExist();
  }

  @Test
  void theCommandLineNamesPicocli() throws Exception {
    try (Program command = withoutThem(Main.class, List.of())) {
      assertThat(command.await("The command line cannot start.*--packages").group())
          .contains("info.picocli:picocli:" + versionOf("picocli"));
    }
  }

  private Path pipeline(String name, String text) throws IOException {
    TestFiles.write(folder.resolve(name + "/data/a.csv"), "id,name\n1,tea\n2,jam\n");
    return TestFiles.write(folder.resolve(name + "/pipeline.yaml"), text).getParent();
  }

  private static String versionOf(String artifact) {
    return CLASS_PATH.stream()
        .filter(jar -> jar.getFileName().toString().startsWith(artifact + "-"))
        .map(jar -> jar.getParent().getFileName().toString())
        .findFirst()
        .orElseThrow();
  }

  private static Program withoutThem(Class<?> main, List<Path> arguments) throws IOException {
    return new Program(
        Map.of(),
        Program.JAVA,
        "@" + System.getProperty("checkout") + "/.mvn/jvm.config",
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-cp",
        CLASS_PATH.stream()
            .filter(jar -> !isOptional(jar))
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator)),
        main.getName(),
        arguments);
  }

  /**
   * Runs each pipeline that it is given, and prints how that ended. Like many jobs, it uses Kryo.
   */
  public static final class Job {
    private Job() {}

    public static void main(String[] pipelines) {
      SparkSession spark =
          SparkSession.builder()
              .master("local[1]")
              .config("spark.driver.host", "127.0.0.1")
              .config("spark.ui.enabled", "false")
              .config("spark.serializer", KryoSerializer.class.getName())
              .getOrCreate();
      for (String pipeline : pipelines) {
        String end;
        try {
          Lakehouse lakehouse = Lakehouse.load(pipeline);
          end = lakehouse.run(spark).status() + " " + lakehouse.table(spark, "items").count();
        } catch (LakehouseException e) {
          end = e.getMessage();
        }
        System.out.println(Path.of(pipeline).getFileName() + ": " + end);
      }
      System.out.println("done");
      spark.stop();
    }
  }
}
