package dev.lakehouse.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.lakehouse.app.GenerateOptions;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.result.RecordedRun;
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

  static List<Comparison> run(Bench bench) throws IOException {
    GenerateOptions options = GenerateOptions.ofSize(BATCHES * 2_500_000L).withFiles(BATCHES);
    List<Path> files = Lakehouse.generate("flights", bench.fresh("waiting"), options).files();
    Path input = bench.empty("arriving");
    String streaming = "streaming: { files_per_trigger: 1, trigger_interval: 100ms }\n";
    Path project = bench.project("soak", bench.pipeline("flights") + streaming, input);
    Comparison result = new Comparison("A watch over " + BATCHES + " batches");
    try (Processes.Watch watch = new Processes(bench, "-Xmx1g").watch(project)) {
      for (int i = 0; i < BATCHES; i++) {
        Files.move(files.get(i), input.resolve(files.get(i).getFileName()));
        JsonNode batch = watch.next();
        Trial trial =
            Trial.of("batch ms", batch.at("/batch/millis").asDouble())
                .and("state rows", batch.at("/tables/aircraft_windows/state_rows").asLong())
                .and("state bytes", batch.at("/tables/aircraft_windows/state_bytes").asLong());
        int last = (i / STRETCH + 1) * STRETCH;
        result.add(
            "batches " + (last - STRETCH + 1) + " to " + last,
            i + 1 < last ? trial : withFootprint(trial, watch.process(), project.resolve("lake")));
      }
    }
    return List.of(result);
  }

  /** Adds the figures that would grow if a watch leaked. */
  private static Trial withFootprint(Trial trial, Process watch, Path lake) throws IOException {
    RecordedRun last = Lakehouse.open(lake).runs().findFirst().orElseThrow();
    long files = last.tables().values().stream().mapToLong(RecordedRun.TableState::files).sum();
    return trial
        .and("live heap MB", liveHeap(watch) / 1e6)
        .and("checkpoint bytes", Bench.sizeOf(lake.resolve("checkpoints")))
        .and("data files", files);
  }

  /** A class histogram collects the garbage first, and ends with the total. */
  private static long liveHeap(Process process) throws IOException {
    String tool = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    Process jcmd = new ProcessBuilder(tool, "" + process.pid(), "GC.class_histogram").start();
    String histogram = new String(jcmd.getInputStream().readAllBytes(), UTF_8).strip();
    return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
  }
}
