package dev.lakehouse.bench;

import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;

/**
 * What it costs to apply a change feed to a table with a history, as a process from start to exit.
 */
final class ChangeBenchmark {

  /** So that the usual size of 1.1 GB stands for ten million keys. */
  private static final int BYTES_FOR_A_KEY = 110;

  private static final List<String> PLANS = List.of("free", "basic", "team", "business");
  private static final String PIPELINE =
      """
      pipeline: changes
      bronze:
        raw: { files: data }
      silver:
        subscriptions:
          from: raw
          columns:
            { id: long, lsn: long, op: string, email: string, plan: string, seats: int, price: "decimal(9,2)", renews: date }
          key: [id]
          latest_by: lsn
          delete_when: op = 'd'
          history: true
      """;

  private final Random random = new Random(1);
  private int keys;
  private long lsn;

  private ChangeBenchmark() {}

  /**
   * Each round gives both variants the same new file. The first one after the load is a warm-up.
   */
  static List<Comparison> run(Bench bench) throws IOException {
    int keys = Math.toIntExact(bench.bytes() / BYTES_FOR_A_KEY);
    Path input = bench.empty("feed");
    Path project = bench.project("changes", PIPELINE, input);
    Path byHand = bench.fresh("merged");
    Processes processes = bench.processes();
    ChangeBenchmark feed = new ChangeBenchmark();
    Comparison load = new Comparison("Loading " + Words.count(keys, "key") + " with history");
    Comparison changes = new Comparison("Changing 1% of them");
    int warmUps = bench.isFullSize() ? 1 : 0;
    for (int round = 0; round <= warmUps + bench.rounds(); round++) {
      Path file = input.resolve(round + ".csv");
      feed.write(file, round == 0 ? keys : keys / 100);
      Trial theirs = processes.java(HandWrittenMergeJob.class, file, byHand);
      Trial ours = processes.lakehouse("run", project);
      if (round == 0 || round > warmUps) {
        (round == 0 ? load : changes).add(Comparison.MERGE, theirs).add(Comparison.OURS, ours);
      }
    }
    bench.requireSameTables(project, byHand, "subscriptions", "subscriptions_history");
    return List.of(load, changes);
  }

  /**
   * The first file makes the keys. Of a later one's events, a tenth make a key, a tenth delete one,
   * and the others update one. Their keys are spread evenly, so that every data file has some.
   */
  private void write(Path file, int events) throws IOException {
    boolean isFirst = keys == 0;
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("id,lsn,op,email,plan,seats,price,renews\n");
      for (int i = 0; i < events; i++) {
        int kind = isFirst ? 0 : random.nextInt(10);
        int id = kind == 0 ? keys++ : random.nextInt(keys);
        String rest = kind == 1 ? ",d,,,,," : (kind == 0 ? ",c," : ",u,") + values(id);
        out.write(id + "," + ++lsn + rest + "\n");
      }
    }
  }

  private String values(int id) {
    return String.join(
        ",",
        Integer.toString(new Random(id).nextInt() >>> 1, 36) + "@example.com",
        PLANS.get(random.nextInt(PLANS.size())),
        Integer.toString(1 + random.nextInt(500)),
        BigDecimal.valueOf(random.nextInt(100_000), 2).toPlainString(),
        LocalDate.ofYearDay(2025, 1 + random.nextInt(365)).toString());
  }
}
