package dev.lakehouse.bench;

import static com.google.common.base.Verify.verify;

import com.google.common.io.MoreFiles;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Set;

/** What one more tiny file costs on a lake that has had many runs, or many files. */
final class AgeBenchmark {
  static final String WRITTEN = "ledger bytes written";
  static final String WHOLE = "ledger bytes";

  private static final String PIPELINE =
      """
      pipeline: sales
      bronze:
        raw: { files: data }
      silver:
        sales: { from: raw, columns: { id: int, item: string, price: int } }
      gold:
        totals: { sql: "select item, sum(price) as total from sales group by item" }
      """;
  private static final int STRETCHES = 12;

  private AgeBenchmark() {}

  /**
   * A watch takes 1,200 files, which stay in its input. The first stretch is left out, since the
   * compiler's work would hide any growth.
   */
  static List<Comparison> batches(Bench bench) throws IOException {
    int stretch = bench.isFullSize() ? 100 : 1;
    Path input = bench.empty("dripping");
    String streaming = "streaming: { files_per_trigger: 1, trigger_interval: 10ms }\n";
    Path project = bench.project("batches", PIPELINE + streaming, input);
    put(input, 0);
    put(input, 1);
    Comparison result = new Comparison("A watch as its lake ages");
    try (Processes.Watch watch = new Processes(bench, "-Xmx1g").watch(project)) {
      long before = 0;
      for (int batch = 1; batch <= STRETCHES * stretch; batch++) {
        watch.next();
        // One file always waits, so that no idle look at the input is counted.
        put(input, batch + 1);
        if (batch % stretch == 0) {
          long cpu = watch.process().info().totalCpuDuration().orElseThrow().toMillis();
          if (batch > stretch) {
            Trial trial = Trial.of("CPU ms for a batch", (double) (cpu - before) / stretch);
            result.add("batches " + (batch - stretch + 1) + " to " + batch, trial);
          }
          before = cpu;
        }
      }
    }
    return List.of(result);
  }

  /**
   * One new file beside 200,000, in a 1 GB heap. The ledger's segments are out of reach meanwhile,
   * so the run cannot read them.
   */
  static List<Comparison> files(Bench bench) throws IOException {
    int files = bench.isFullSize() ? 200_000 : 200;
    Path input = bench.empty("crowded");
    Path project = bench.project("files", PIPELINE, input);
    for (int id = 0; id < files; id++) {
      put(input, id);
    }
    Comparison result = new Comparison("A lake of " + Words.count(files, "file"));
    result.add("the first run, in a 4 GB heap", new Processes(bench, "-Xmx4g").firstRun(project));
    Path ledger = project.resolve("lake/bronze/raw/ledger");
    long whole = Bench.sizeOf(ledger);
    for (Path part : MoreFiles.listFiles(ledger)) {
      if (part.getFileName().toString().startsWith("segment")) {
        Files.delete(part);
      }
    }
    Set<Path> indexes = Set.copyOf(MoreFiles.listFiles(ledger));
    Processes small = new Processes(bench, "-Xmx1g");
    for (int round = 0; round < bench.rounds(); round++) {
      put(input, files + round);
      Trial trial = small.lakehouse("run", project);
      verify(Set.copyOf(MoreFiles.listFiles(ledger)).equals(indexes), "an index was written");
      long head = Files.size(ledger.resolveSibling("ledger.json"));
      trial = trial.and(WHOLE, whole + head).and("ledger bytes read", Bench.sizeOf(ledger) + head);
      result.add("one more file", trial.and(WRITTEN, head));
      result.add("nothing to do", small.lakehouse("run", project));
    }
    int rows = Lakehouse.load(project).lookup("sales").select("id").rows().size();
    verify(rows == files + bench.rounds(), "%s rows", rows);
    return List.of(result);
  }

  /** With an old time, so that a watch does not wait for it to settle. */
  private static void put(Path input, int id) throws IOException {
    String text = "id,item,price\n" + id + ",i" + id % 5 + "," + (1 + id % 7) + "\n";
    Path draft = Files.writeString(input.resolveSibling("draft"), text);
    Files.setLastModifiedTime(draft, FileTime.fromMillis(id));
    Files.move(draft, input.resolve(id + ".csv"));
  }
}
