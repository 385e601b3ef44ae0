package dev.lakehouse.bench;

import com.google.common.collect.Iterables;
import com.google.common.io.MoreFiles;
import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.FileUtils;

/** What a second run costs: with a little new input, and with none. */
final class RerunBenchmark {
  private RerunBenchmark() {}

  /**
   * Each round adds 1% and then rebuilds. The earlier files are out of reach meanwhile, so the
   * increment cannot read them.
   */
  static List<Comparison> increment(Bench bench) throws IOException {
    Processes processes = bench.processes();
    Path lake = bench.fresh("lake");
    Path copies = lake.resolve("bronze/raw_products/files");
    Path hidden = bench.fresh("hidden");
    processes.runFood(bench.input("food", bench.bytes()), lake, "published");
    Comparison result = new Comparison("Adding to a lake");
    for (int round = 0; round < bench.rounds(); round++) {
      Path input = bench.fresh("increment");
      GenerateOptions options = GenerateOptions.ofSize(bench.bytes() / 100).withSeed(2L + round);
      Path file = Lakehouse.generate("food", input, options).files().get(0);
      Files.move(file, input.resolve("new-" + round + ".tsv"));
      Files.move(copies, hidden);
      Trial adding = processes.runFood(input, lake, "published");
      for (Path copy : MoreFiles.listFiles(hidden)) {
        Files.move(copy, Files.createDirectories(copies).resolve(copy.getFileName()));
      }
      FileUtils.deleteDirectory(hidden.toFile());
      result
          .add("full refresh", processes.runFood(input, lake, "published", "--full-refresh"))
          .add("adding 1%", adding);
    }
    return List.of(result);
  }

  /**
   * What each file costs apart from its bytes: first and unchanged runs over two numbers of tiny
   * files.
   */
  static List<Comparison> many(Bench bench) throws IOException {
    Processes processes = bench.processes();
    Comparison first = new Comparison("A first run over many files");
    Comparison again = new Comparison("Nothing to do, over the same files");
    for (int files : bench.isFullSize() ? List.of(2_000, 20_000) : List.of(20, 200)) {
      Path input = tinyFiles(bench, files, 1);
      Path lake = bench.scratch().resolve("lake-" + files);
      Path source = lake.resolve("bronze/raw_products");
      first.with(
          Words.count(files, "file"),
          () ->
              processes
                  .runFood(input, bench.fresh("lake-" + files), "published")
                  .and(
                      "ledger bytes",
                      Bench.sizeOf(source) - Bench.sizeOf(source.resolve("files"))));
      again.with(Words.count(files, "file"), () -> processes.runFood(input, lake, "unchanged"));
    }
    return List.of(first.measure(0, bench.rounds()), again.measure(0, bench.rounds()));
  }

  static List<Comparison> unchanged(Bench bench) throws IOException {
    Processes processes = bench.processes();
    Comparison result = new Comparison("Nothing to do, over many files");
    for (int files : List.of(50, 5000)) {
      Path input = tinyFiles(bench, files, 5);
      Path lake = bench.fresh("lake-" + files);
      processes.runFood(input, lake, "published");
      result.with(Words.count(files, "file"), () -> processes.runFood(input, lake, "unchanged"));
    }
    return List.of(result.measure(0, 2 * bench.rounds() + 1));
  }

  private static Path tinyFiles(Bench bench, int files, int rows) throws IOException {
    List<String> lines =
        Files.readAllLines(MoreFiles.listFiles(bench.input("food", 60_000_000)).get(0));
    Path input = bench.empty("input-" + files);
    for (int i = 0; i < files; i++) {
      Files.write(
          input.resolve(i + ".tsv"),
          Iterables.concat(lines.subList(0, 1), lines.subList(1 + rows * i, 1 + rows * (i + 1))));
    }
    return input;
  }
}
