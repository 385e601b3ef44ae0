package dev.lakehouse.app.internal.running;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.GateResult;
import dev.lakehouse.app.internal.migration.Revisions;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.Status;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.committing.Transaction;
import dev.lakehouse.core.internal.text.Secrets;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Ends a run: it fills the run's transaction, and describes the run for the run log. */
public record Publisher(
    PipelineSpec pipeline, Transaction transaction, Instant started, List<String> warnings) {

  /**
   * A table that the plan neither keeps nor has a candidate for is left behind: it keeps its last
   * record, if it has one.
   */
  RunRecord publish(
      Plan plan, List<Candidate> candidates, GateResult gate, Map<String, String> exports)
      throws IOException {
    addAll(candidates);
    return transaction.commit(
        committed -> {
          Map<String, TableRecord> tables = new LinkedHashMap<>();
          for (String name : pipeline.outputs()) {
            Optional.ofNullable(committed.getOrDefault(name, plan.kept().get(name)))
                .map(table -> table.atRevision(Revisions.CURRENT))
                .or(() -> plan.last(name))
                .ifPresent(table -> tables.put(name, table));
          }
          return record(
              Operation.RUN,
              Status.PUBLISHED,
              pace(plan, tables),
              plan.lake().sources(),
              tables,
              exports,
              List.of(),
              gate.checksAfter(plan));
        });
  }

  /** Publishes no table. The rejects are kept for inspection. */
  RunRecord block(
      Plan plan, List<Candidate> candidates, GateResult gate, Map<String, SourceRecord> sources)
      throws IOException {
    Map<String, TableRecord> tables = new LinkedHashMap<>();
    for (Candidate table : candidates) {
      tables.put(table.name(), table.record(transaction.run(), null));
      if (table.holdsRejects()) {
        transaction.addUnpublished(
            table.name(),
            table.location(),
            table.staged(),
            version -> table.record(transaction.run(), version));
      }
    }
    return transaction.commit(
        rejects ->
            record(
                Operation.RUN,
                Status.BLOCKED,
                null,
                sources,
                updated(tables, rejects),
                Map.of(),
                gate.objections(),
                gate.checksAfter(plan)));
  }

  /**
   * Publishes the transaction's tables with the sources, and the other tables, of an {@code
   * earlier} run.
   */
  public RunRecord republish(Operation operation, RunRecord earlier, Map<String, String> exports)
      throws IOException {
    return transaction.commit(
        committed ->
            new RunRecord(
                transaction.run(),
                earlier.pipeline(),
                Release.VERSION,
                operation,
                Status.PUBLISHED,
                operation == Operation.ROLLBACK ? earlier.run() : null,
                started.truncatedTo(ChronoUnit.MILLIS).toString(),
                elapsed(),
                null,
                Maps.transformValues(earlier.sources(), SourceRecord::idle),
                withInputs(
                    earlier.sources(),
                    followingRepairs(earlier, updated(earlier.tables(), committed))),
                exports,
                List.of(),
                portable(warnings),
                earlier.checks(),
                earlier.concealment()));
  }

  /**
   * A table that a repair has built again with the rows that it had is no change to its readers.
   */
  private Map<String, TableRecord> followingRepairs(
      RunRecord earlier, Map<String, TableRecord> tables) {
    BiFunction<String, Long, Long> follow =
        (input, read) -> {
          TableRecord was = earlier.tables().get(input);
          TableRecord now = tables.get(input);
          return was != null
                  && now != null
                  && was.builtInRun() == read
                  && now.basis().repeatable()
                  && was.externals().opaque().isEmpty()
              ? now.builtInRun()
              : read;
        };
    return Maps.transformValues(tables, table -> table.reading(table.inputs().withTables(follow)));
  }

  /** Gives each table that this run has built the versions that the run has of its inputs. */
  private Map<String, TableRecord> withInputs(
      Map<String, SourceRecord> sources, Map<String, TableRecord> tables) {
    Map<String, TableRecord> all = new LinkedHashMap<>(tables);
    for (Table writer : pipeline.tables()) {
      List<String> inputs = writer.inputs();
      for (String output : writer.outputs()) {
        all.computeIfPresent(
            output,
            (name, table) ->
                table.builtInRun() == transaction.run()
                    ? table.reading(InputVersions.of(inputs, sources, tables))
                    : table.reading(
                        table.inputs().covers(inputs)
                            ? table.inputs().only(inputs)
                            : table.inputs()));
      }
    }
    return all;
  }

  /**
   * Like {@link #republish}, for tables that were built without the {@code erased} records of each
   * source.
   */
  RunRecord publishErasure(
      RunRecord earlier,
      List<Candidate> candidates,
      Map<String, Long> erased,
      List<RunRecord.Check> checks,
      Map<String, String> exports)
      throws IOException {
    addAll(candidates);
    Map<List<Object>, RunRecord.Check> latest = new LinkedHashMap<>();
    Stream.concat(earlier.checks().stream(), checks.stream())
        .forEach(check -> latest.put(List.of(check.table(), check.rule(), check.blocks()), check));
    return transaction.commit(
        committed ->
            record(
                Operation.ERASE,
                Status.PUBLISHED,
                null,
                Maps.toMap(
                    earlier.sources().keySet(),
                    name ->
                        requireNonNull(earlier.sources().get(name))
                            .erasing(erased.getOrDefault(name, 0L))),
                updated(earlier.tables(), committed),
                updated(earlier.exports(), exports),
                List.of(),
                List.copyOf(latest.values())));
  }

  /** The transaction must be empty. */
  void fail(Throwable failure) throws IOException {
    String problem =
        failure instanceof LakehouseException
            ? String.valueOf(failure.getMessage())
            : failure.toString();
    transaction.commit(
        none ->
            RunRecord.failed(
                transaction.run(),
                pipeline.name(),
                Release.VERSION,
                started,
                portable(problem),
                portable(warnings),
                pipeline.concealment()));
  }

  /** A table's record, less the filled-in values that would give sensitive ones away. */
  public static TableRecord withoutSensitiveFills(
      String name, TableRecord table, PipelineSpec pipeline) {
    SensitiveColumns sensitive = pipeline.sensitiveColumns();
    return pipeline.tables().stream()
        .filter(each -> each.name().equals(name))
        .findFirst()
        .flatMap(Table::withContract)
        .map(
            silver ->
                table.with(
                    requireNonNull(table.account())
                        .withoutFills(column -> sensitive.coverFillsOf(silver, column))))
        .orElse(table);
  }

  private void addAll(List<Candidate> candidates) throws IOException {
    for (Candidate table : candidates) {
      transaction.add(
          table.name(),
          table.location(),
          table.staged(),
          version -> table.record(transaction.run(), version));
    }
  }

  private RunRecord record(
      Operation operation,
      Status status,
      RunRecord.@Nullable Pace pace,
      Map<String, SourceRecord> sources,
      Map<String, TableRecord> tables,
      Map<String, String> exports,
      List<String> problems,
      List<RunRecord.Check> checks) {
    return new RunRecord(
        transaction.run(),
        pipeline.name(),
        Release.VERSION,
        operation,
        status,
        null,
        started.truncatedTo(ChronoUnit.MILLIS).toString(),
        elapsed(),
        pace,
        sources,
        withInputs(
            sources,
            Maps.toMap(
                tables.keySet(),
                name -> withoutSensitiveFills(name, requireNonNull(tables.get(name)), pipeline))),
        exports,
        portable(problems),
        portable(warnings),
        checks,
        pipeline.concealment());
  }

  private RunRecord.Pace pace(Plan plan, Map<String, TableRecord> tables) {
    long rows =
        plan.lake().segments().values().stream()
            .flatMap(source -> source.came().stream())
            .mapToLong(Segment::records)
            .sum();
    long quarantined =
        quarantined(tables) - plan.published().map(last -> quarantined(last.tables())).orElse(0L);
    return new RunRecord.Pace(rows, rows * 1000 / Math.max(1, elapsed()), Math.max(0, quarantined));
  }

  private long elapsed() {
    return Duration.between(started, Instant.now()).toMillis();
  }

  private static <T> Map<String, T> updated(Map<String, T> earlier, Map<String, T> newer) {
    return ImmutableMap.<String, T>builder().putAll(earlier).putAll(newer).buildKeepingLast();
  }

  private static long quarantined(Map<String, TableRecord> tables) {
    return tables.values().stream()
        .flatMap(table -> Stream.ofNullable(table.account()))
        .mapToLong(RowAccount::quarantined)
        .sum();
  }

  /** A lake can be moved, so what it records does not say where it was. */
  private List<String> portable(List<String> messages) {
    return messages.stream().map(this::portable).toList();
  }

  private String portable(String message) {
    return Secrets.hide(message)
        .replace(pipeline.lake().toString(), "<lake>")
        .replace(requireNonNull(pipeline.file().getParent()) + "/", "")
        .replace(" in " + pipeline.file().getParent() + ".", ".");
  }
}
