package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DocumentationTest {
  private static final String IMPORTS =
      Stream.of(
              "static org.apache.spark.sql.functions",
              "static dev.lakehouse.silver.Functions",
              "org.apache.spark.sql",
              "java.util",
              "java.nio.file",
              "java.time",
              "dev.lakehouse.app",
              "dev.lakehouse.app.result",
              "dev.lakehouse.core",
              "dev.lakehouse.silver",
              "dev.lakehouse.silver.parse",
              "dev.lakehouse.bronze",
              "org.apache.spark.sql.api.java",
              "dev.lakehouse.gold")
          .map(name -> "import " + name + ".*;\n")
          .collect(joining());

  private static final String WRAPPER =
      "public class %s { static Dataset<Row> raw, recipes, products, wines; static String id, secret; public static void run(SparkSession spark) {%n%s} }";

  @Test
  void everyPipelineInTheManualIsValid(@TempDir Path folder) throws IOException {
    assertThat(blocks("yaml"))
        .isNotEmpty()
        .allSatisfy(
            yaml ->
                Terminal.call(
                        "validate",
                        TestFiles.write(
                            folder.resolve("pipeline.yaml"),
                            yaml.replace("${PG_URL}", "jdbc:postgresql://127.0.0.1:1/shop")
                                .replace("${REGISTRY_PASSWORD}", "hush")
                                .replace("${KAFKA}", "127.0.0.1:1")))
                    .exits(0));
  }

  @Test
  void everyJavaExampleInTheManualCompiles(@TempDir Path folder) throws IOException {
    compile(blocks("java"), folder);
  }

  @Test
  @Tag("sweep")
  void theJavaExamplesOnTheShopRunInTheirOrder(@TempDir Path folder) throws Exception {
    SparkSession spark = TestSpark.session();
    TestFiles.write(folder.resolve("pipeline.yaml"), blocks("yaml").get(0));
    TestFiles.write(
        folder.resolve("data/sales-01.csv"),
        "id,day,price\nA17,2024-01-03,4.5\nA18,2024-01-03,1\n");
    TestFiles.write(folder.resolve("data/sales-02.csv"), "id,day,price\nA19,2024-02-03,2\n");
    TestFiles.write(
        folder.resolve("tests/one.yaml"),
        "test: one\ngiven: { raw_sales: [{ id: a, day: 2024-01-01, price: 1 }] }\nexpect: { revenue: 1 }\n");
    spark.range(3).write().parquet(folder.resolve("stores").toString());
    List<String> examples =
        blocks("java").stream().map(code -> code.replace("\"/shop", "\"" + folder)).toList();
    compile(examples, folder.resolve("classes"));

    try (URLClassLoader loader =
        new URLClassLoader(
            new URL[] {folder.resolve("classes").toUri().toURL()}, getClass().getClassLoader())) {
      for (int i = 0; i < examples.size(); i++) {
        if (examples.get(i).contains(folder.toString())
            || examples.get(i).contains("new BestDays")) {
          loader
              .loadClass("Example" + i)
              .getDeclaredMethod("run", SparkSession.class)
              .invoke(null, spark);
        }
        if (i == 0) {
          assertThat(Lakehouse.load(folder).run(spark).status())
              .as("the README's YAML after its Java")
              .isEqualTo(RunResult.Status.UNCHANGED);
        }
      }
    }
    assertThat(Lakehouse.open(folder.resolve("lake")).table(spark, "sales").count()).isEqualTo(2);
  }

  /** An example that is no type becomes the method {@code run} of a class with its number. */
  private static void compile(List<String> examples, Path folder) {
    List<String> arguments =
        Lists.newArrayList(
            "-proc:none", "-d", folder.toString(), "-cp", System.getProperty("java.class.path"));
    for (String example : examples) {
      Matcher type = Pattern.compile("public (?:final class|record) (\\w+)").matcher(example);
      boolean isType = type.find();
      String name = isType ? type.group(1) : "Example" + examples.indexOf(example);
      String source = isType ? example : WRAPPER.formatted(name, example);
      arguments.add(TestFiles.write(folder.resolve(name + ".java"), IMPORTS + source).toString());
    }
    ByteArrayOutputStream errors = new ByteArrayOutputStream();

    int exitCode =
        javax.tools.ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, arguments.toArray(String[]::new));

    assertThat(examples).isNotEmpty();
    assertThat(exitCode).as(errors.toString(UTF_8)).isZero();
  }

  @Test
  void everyMessageOnTheTroubleshootingPageIsOneOfOurs() throws IOException {
    StringBuilder sources = new StringBuilder();
    for (String module : List.of("core", "bronze", "silver", "gold", "app")) {
      try (Stream<Path> files =
          Files.walk(TestFiles.checkout().resolve("lakehouse-" + module + "/src/main/java"))) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          sources.append(Files.readString(file));
        }
      }
    }
    assertThat(
            Pattern.compile("(?m)^\\| `([^`]+)` \\|")
                .matcher(Files.readString(TestFiles.checkout().resolve("docs/troubleshooting.md")))
                .results()
                .map(row -> row.group(1)))
        .hasSizeGreaterThan(15)
        .filteredOn(message -> sources.indexOf(message) < 0)
        .isEmpty();
  }

  static List<String> blocks(String language) throws IOException {
    Pattern block = Pattern.compile("```" + language + "\n(.*?)```", Pattern.DOTALL);
    List<String> found = new ArrayList<>();
    try (Stream<Path> docs = Files.list(TestFiles.checkout().resolve("docs"))) {
      for (Path page :
          Stream.concat(
                  Stream.of(TestFiles.checkout().resolve("README.md")),
                  docs.filter(file -> file.toString().endsWith(".md")))
              .toList()) {
        block.matcher(Files.readString(page)).results().forEach(match -> found.add(match.group(1)));
      }
    }
    return found;
  }
}
