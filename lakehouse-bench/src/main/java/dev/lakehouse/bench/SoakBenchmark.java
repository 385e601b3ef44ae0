package dev.lakehouse.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Verify;
import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.RecordedRun;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A real {@code run --watch} over 200 batches in a 1 GB heap. Each row of the result is 25 of them.
 */
final class SoakBenchmark {
  private static final int BATCHES = 200;
  private static final int STRETCH = 25;

  private SoakBenchmark() {}

  static List<Comparison> run(Bench bench) throws IOException, InterruptedException {
    Path waiting = bench.fresh("waiting");
    List<Path> files =
        Lakehouse.generate(
                "flights", waiting, GenerateOptions.ofSize(BATCHES * 2_500_000L).withFiles(BATCHES))
            .files();
    Path input = Files.createDirectories(bench.fresh("arriving"));
    Path project =
        bench.project(
            "soak",
            bench.pipeline("flights")
                + "streaming: { files_per_trigger: 1, trigger_interval: 100ms }\n",
            input);
    Process watch =
        new Processes(bench, "-Xmx1g")
            .lakehouse("run", project, "--watch", "--json")
            .redirectError(project.resolve("errors").toFile())
            .start();
    Comparison result = new Comparison("A watch over " + BATCHES + " batches");
    try (BufferedReader lines = watch.inputReader(UTF_8)) {
      for (int first = 0; first < BATCHES; first += STRETCH) {
        String name = "batches " + (first + 1) + " to " + (first + STRETCH);
        for (Path file : files.subList(first, first + STRETCH)) {
          Files.move(file, input.resolve(file.getFileName()));
          JsonNode batch =
              new ObjectMapper().readTree(requireNonNull(lines.readLine(), "The watch has ended"));
          Verify.verify(batch.path("status").asText().equals("published"), "%s", batch);
          Trial trial =
              Trial.of("batch ms", batch.at("/batch/millis").asDouble())
                  .and("state rows", batch.at("/tables/aircraft_windows/state_rows").asLong())
                  .and("state bytes", batch.at("/tables/aircraft_windows/state_bytes").asLong());
          boolean endsStretch = file.equals(files.get(first + STRETCH - 1));
          result.add(
              name, endsStretch ? withFootprint(trial, watch, project.resolve("lake")) : trial);
        }
      }
    } finally {
      watch.destroy();
      watch.waitFor();
    }
    return List.of(result);
  }

  /** Adds the figures that would grow if a watch leaked. */
  private static Trial withFootprint(Trial trial, Process watch, Path lake) throws IOException {
    RecordedRun last = Lakehouse.open(lake).runs().findFirst().orElseThrow();
    long files = last.tables().values().stream().mapToLong(RecordedRun.TableState::files).sum();
    return trial
        .and("live heap MB", liveHeap(watch) / 1e6)
        .and("checkpoint bytes", Disk.size(lake.resolve("checkpoints")))
        .and("data files", files);
  }

  /** A class histogram collects the garbage first, and ends with the total. */
  private static long liveHeap(Process process) throws IOException {
    Process jcmd =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                Long.toString(process.pid()),
                "GC.class_histogram")
            .start();
    String histogram = new String(jcmd.getInputStream().readAllBytes(), UTF_8).strip();
    return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
  }
}
