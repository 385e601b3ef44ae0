package dev.lakehouse.app.internal.measure;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.app.result.Spread;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;

/** Measures a pipeline's objectives on the last published run. */
public final class Objectives {
  private static final int WARM_UP_ROUNDS = 3;
  private static final int ROUNDS = 7;

  private Objectives() {}

  /** {@code sessions} is asked only if there is a query. */
  public static List<ObjectiveResult> of(PipelineSpec pipeline, Supplier<SparkSession> sessions) {
    if (pipeline.objectives().isEmpty()) {
      return List.of();
    }
    LakeView lake = LakeView.latest(pipeline);
    List<ObjectiveResult> all = new ArrayList<>();
    for (Objective objective : pipeline.objectives()) {
      try {
        all.add(
            objective instanceof Objective.Size size
                ? size(size, lake, pipeline)
                : latency((Objective.Latency) objective, lake, LakeQuery.session(sessions.get())));
      } catch (Exception e) {
        throw Failures.explain("Cannot measure the objective " + Words.quote(objective.name()), e);
      }
    }
    return all;
  }

  private static ObjectiveResult size(
      Objective.Size objective, LakeView lake, PipelineSpec pipeline) throws IOException {
    RunRecord run = Lake.at(pipeline.lake()).runs().requirePublished();
    List<String> named =
        objective.of().stream()
            .map(part -> Objective.PARTS.contains(part) ? part : lake.resolve(part))
            .toList();
    long bytes = named.contains("lake") ? Folders.size(pipeline.lake()) : bytesOf(named, run);
    long raw = run.sources().values().stream().mapToLong(RunRecord.SourceRecord::bytes).sum();
    Expectations.Allowance max = objective.max();
    return new ObjectiveResult(
        objective.name(),
        "bytes",
        (double) bytes,
        max.amount().doubleValue() * (max.isPercentage() ? raw / 100.0 : 1),
        String.format(
            Locale.ROOT,
            "%s, %.2f%% of %s",
            Words.bytes(bytes),
            100.0 * bytes / Math.max(1, raw),
            Words.bytes(raw)),
        max.isPercentage() ? max.toString() : Words.bytes(max.amount().longValue()));
  }

  /** A source or table counts once, whether it is named or its layer is. */
  private static long bytesOf(List<String> named, RunRecord run) {
    long bytes = 0;
    for (Map.Entry<String, RunRecord.SourceRecord> source : run.sources().entrySet()) {
      if (named.contains(source.getKey()) || named.contains("bronze")) {
        bytes += source.getValue().bytes();
      }
    }
    for (Map.Entry<String, RunRecord.TableRecord> table : run.tables().entrySet()) {
      if (named.contains(table.getKey())
          || named.contains(requireNonNull(table.getValue().version()).layer())) {
        bytes += table.getValue().bytes();
      }
    }
    return bytes;
  }

  private static ObjectiveResult latency(
      Objective.Latency objective, LakeView lake, SparkSession spark) {
    LakeQuery query = new LakeQuery(lake, objective.query());
    // Listing the table's files is part of what a reader waits for.
    List<Double> rounds = new ArrayList<>();
    while (rounds.size() < WARM_UP_ROUNDS + ROUNDS) {
      rounds.add(1000 * Cost.of(spark, List.of(() -> query.in(spark))).seconds());
    }
    Spread millis = Spread.of(rounds.subList(WARM_UP_ROUNDS, rounds.size()));
    return new ObjectiveResult(
        objective.name(),
        "ms",
        millis.median(),
        (double) objective.max().toMillis(),
        String.format(
            Locale.ROOT,
            "%,.0f ms (%,.0f to %,.0f)",
            millis.median(),
            millis.least(),
            millis.most()),
        Words.number(objective.max().toMillis()) + " ms");
  }
}
