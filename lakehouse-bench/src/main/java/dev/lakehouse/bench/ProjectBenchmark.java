package dev.lakehouse.bench;

import static com.google.common.base.Verify.verify;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOSupplier;

/**
 * The edit loop: a save in {@code dev} against a cold run, fifty tests against one, and a large
 * project against a small one.
 */
final class ProjectBenchmark {

  private static final String TEST =
      """
      ---
      test: product NUMBER.
      given:
        raw_products:
          - { code: "NUMBER", created_t: 1700000000, countries: France, fat_100g: NUMBER, sugars_100g: 2 }
          - { code: "900", created_t: 1700000000, countries: France, fat_100g: 101, sugars_100g: 2 }
      expect:
        products: { accepted: 1, quarantined: 1 }
        nutrition_by_year: [{ year: 2023, avg_fat: NUMBER }]
      """;

  private ProjectBenchmark() {}

  static List<Comparison> dev(Bench bench) throws IOException {
    Processes processes = bench.processes();
    String yaml = bench.pipeline("food");
    Path project = bench.project("edited", yaml, bench.sample("food/data"));
    processes.lakehouse("run", project);
    Process dev = processes.launcher("dev", project).redirectErrorStream(true).start();
    try (BufferedReader output = dev.inputReader(UTF_8)) {
      awaitRound(output, "would change no row");
      AtomicInteger edits = new AtomicInteger();
      // A save puts a new condition before one that the pipeline has.
      BiFunction<String, String, IOSupplier<Trial>> save =
          (condition, table) ->
              () -> {
                String edited = "fat_100g > " + edits.incrementAndGet() + " and " + condition;
                Stopwatch time = Stopwatch.createStarted();
                Files.writeString(
                    project.resolve("pipeline.yaml"),
                    yaml.replaceAll("(?<=where:? )" + condition, edited));
                awaitRound(output, "\n" + table + "\n");
                return Trial.of("seconds", time.elapsed().toMillis() / 1000.0);
              };
      return List.of(
          new Comparison("A save in dev, on the food sample")
              .with(
                  "a cold run",
                  () -> processes.lakehouse("run", project, "--lake", bench.fresh("cold")))
              .with(
                  "a save that edits a gold table",
                  save.apply("nutriscore in", "nutrition_by_nutriscore"))
              .with(
                  "a save that edits silver, and so all four tables",
                  save.apply("countries", "nutrition_by_country_year"))
              .measure(1, bench.rounds()));
    } finally {
      dev.destroyForcibly().onExit().join();
    }
  }

  static List<Comparison> tests(Bench bench) throws IOException {
    Processes processes = bench.processes();
    Path project = bench.project("tested", bench.pipeline("food"), bench.sample("food/data"));
    Files.write(
        Files.createDirectory(project.resolve("tests")).resolve("products.yaml"),
        IntStream.rangeClosed(1, 50)
            .mapToObj(number -> TEST.replace("NUMBER", Integer.toString(number)))
            .toList());
    return List.of(
        new Comparison("Tests of the food sample, each from its source to a gold table")
            .with("one test", () -> processes.lakehouse("test", project, "product 1."))
            .with("50 tests", () -> processes.lakehouse("test", project))
            .measure(0, bench.rounds()));
  }

  /**
   * A tenth of the tables are silver, each with a source of its own. Every other one joins and
   * groups two earlier ones.
   */
  static List<Comparison> tables(Bench bench) throws IOException {
    Processes processes = bench.processes();
    Comparison checking = new Comparison("validate, by the size of the project");
    Comparison running = new Comparison("Nothing to do, by the size of the project");
    Path data = Files.createDirectories(bench.fresh("one-file"));
    Files.writeString(data.resolve("a.csv"), "id,item,price\n1,tea,2.5\n2,jam,4\n");
    for (int tables : bench.isFullSize() ? List.of(20, 200) : List.of(2, 3)) {
      int silver = Math.max(1, tables / 10);
      String yaml =
          "pipeline: many\nbronze:\n"
              + lines(0, silver, i -> "raw%d: { files: data }".formatted(i))
              + "silver:\n"
              + lines(
                  0,
                  silver,
                  i ->
                      "t%d: { from: raw%1$d, columns: { id: long, item: string, price: double }, key: id }"
                          .formatted(i))
              + "gold:\n"
              + lines(
                  silver,
                  tables,
                  i ->
                      "t%d: { sql: 'select a.id, b.item, sum(a.price) + %1$d as price from t%d a join t%d b using (id) group by all' }"
                          .formatted(i, i - silver, i % silver));
      Path project = bench.project("tables-" + tables, yaml, data);
      processes.lakehouse("run", project);
      checking.with(tables + " tables", () -> processes.lakehouse("validate", project));
      running.with(tables + " tables", () -> processes.lakehouse("run", project));
    }
    return List.of(checking.measure(0, bench.rounds()), running.measure(0, bench.rounds()));
  }

  private static String lines(int from, int to, IntFunction<String> line) {
    return IntStream.range(from, to).mapToObj(i -> "  " + line.apply(i) + "\n").collect(joining());
  }

  /** Throws unless the round has printed this. */
  private static void awaitRound(BufferedReader output, String wanted) throws IOException {
    StringBuilder round = new StringBuilder();
    for (String line; (line = output.readLine()) != null && !line.startsWith("Done in "); ) {
      round.append(line).append('\n');
    }
    verify(round.indexOf(wanted) >= 0, "dev did not print %s:\n%s", wanted, round);
  }
}
