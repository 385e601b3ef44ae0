package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.Status;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.text.Secrets;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends a run in one of three ways, each with an entry in the run log as its last write. */
final class Publisher {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  private final Pipeline pipeline;
  private final Lake lake;
  private final Intake intake;
  private final Instant started;
  private final TableStore store;
  private final long run;
  private final List<String> warnings;
  private final Gate gate;

  /** {@code warnings} may grow until the run is recorded. */
  Publisher(
      Pipeline pipeline,
      Lake lake,
      Intake intake,
      Instant started,
      Gate gate,
      List<String> warnings) {
    this.gate = gate;
    this.warnings = warnings;
    this.pipeline = pipeline;
    this.lake = lake;
    this.intake = intake;
    this.started = started;
    store = new TableStore(lake);
    run = lake.runs().nextNumber();
  }

  long run() {
    return run;
  }

  RunRecord publish(List<Candidate> candidates, Plan plan, Map<String, String> exports)
      throws IOException {
    List<TableStore.Commit> commits = new ArrayList<>();
    for (Candidate candidate : candidates) {
      commits.add(store.prepare(candidate.location(), candidate.staged(), run));
    }
    intake.commit();
    Map<String, TableRecord> tables = new HashMap<>(plan.kept());
    for (int i = 0; i < candidates.size(); i++) {
      TableVersion version = commits.get(i).complete();
      tables.put(candidates.get(i).name(), candidates.get(i).record(run, version));
      LOG.info("Committed {} as version {}", version.location(), version.number());
    }

    long rows = intake.recordsSince(plan.published());
    long quarantined =
        quarantined(tables.values())
            - plan.published().map(last -> quarantined(last.tables().values())).orElse(0L);
    return record(
        Status.PUBLISHED,
        new RunRecord.Pace(rows, rows * 1000 / Math.max(1, elapsed()), Math.max(0, quarantined)),
        intake.summaries(),
        Maps.toMap(pipeline.outputs(), name -> requireNonNull(tables.get(name))),
        exports,
        List.of());
  }

  /** Commits no table. The rejects are kept for inspection. */
  RunRecord block(List<Candidate> candidates, boolean landsFiles) throws IOException {
    List<String> objections = gate.objections();
    if (landsFiles) {
      intake.commit();
    }
    Map<String, TableRecord> tables = new LinkedHashMap<>();
    for (Candidate candidate : candidates) {
      tables.put(
          candidate.name(),
          candidate.record(
              run,
              candidate.holdsRejects()
                  ? store.keepAside(candidate.location(), candidate.staged(), run)
                  : null));
    }
    objections.forEach(LOG::error);
    return record(
        Status.BLOCKED,
        null,
        landsFiles ? intake.summaries() : Map.of(),
        tables,
        Map.of(),
        objections);
  }

  /** Notes a failure if the lake still takes a write. The failure itself matters more. */
  static void fail(
      Pipeline pipeline,
      Lake lake,
      long run,
      Instant started,
      List<String> warnings,
      Throwable failure) {
    try {
      if (lake.runs().find(run).isPresent()) {
        // The run was recorded before it failed, and its tables stand.
        return;
      }
      String problem =
          failure instanceof LakehouseException
              ? String.valueOf(failure.getMessage())
              : failure.toString();
      lake.runs()
          .add(
              RunRecord.failed(
                  run,
                  pipeline.name(),
                  Release.VERSION,
                  started,
                  portable(problem, pipeline),
                  portable(warnings, pipeline),
                  pipeline.concealment()));
      LOG.info("Run {} failed", run);
    } catch (IOException | LakehouseException e) {
      failure.addSuppressed(e);
    }
  }

  private RunRecord record(
      Status status,
      RunRecord.@Nullable Pace pace,
      Map<String, RunRecord.SourceRecord> sources,
      Map<String, TableRecord> tables,
      Map<String, String> exports,
      List<String> problems)
      throws IOException {
    RunRecord record =
        new RunRecord(
            run,
            pipeline.name(),
            Release.VERSION,
            status,
            null,
            started.truncatedTo(ChronoUnit.MILLIS).toString(),
            elapsed(),
            pace,
            sources,
            withoutSensitiveFills(tables, pipeline),
            exports,
            portable(problems, pipeline),
            portable(warnings, pipeline),
            gate.checks(),
            pipeline.concealment());
    lake.runs().add(record);
    LOG.info("Run {} {} after {} ms", run, status.key(), record.millis());
    return record;
  }

  static Map<String, TableRecord> withoutSensitiveFills(
      Map<String, TableRecord> tables, Pipeline pipeline) {
    SensitiveColumns sensitive = pipeline.sensitiveColumns();
    Map<String, TableRecord> concealed = new LinkedHashMap<>(tables);
    for (SilverTable silver : Iterables.filter(pipeline.tables(), SilverTable.class)) {
      concealed.computeIfPresent(
          silver.name(),
          (name, table) ->
              table.with(
                  requireNonNull(table.account())
                      .withoutFills(column -> sensitive.coverFillsOf(silver, column))));
    }
    return concealed;
  }

  private long elapsed() {
    return Duration.between(started, Instant.now()).toMillis();
  }

  private static long quarantined(Collection<TableRecord> tables) {
    return tables.stream()
        .flatMap(table -> Stream.ofNullable(table.account()))
        .mapToLong(RowAccount::quarantined)
        .sum();
  }

  /** A lake can be moved, so what it records does not say where it was. */
  static List<String> portable(List<String> messages, Pipeline pipeline) {
    return messages.stream().map(message -> portable(message, pipeline)).toList();
  }

  private static String portable(String message, Pipeline pipeline) {
    return Secrets.hide(message)
        .replace(pipeline.lake().toString(), "<lake>")
        .replace(requireNonNull(pipeline.file().getParent()) + "/", "")
        .replace(" in " + pipeline.file().getParent() + ".", ".");
  }
}
