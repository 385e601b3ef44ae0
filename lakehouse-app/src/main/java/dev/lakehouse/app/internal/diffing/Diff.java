package dev.lakehouse.app.internal.diffing;

import com.google.common.collect.Iterables;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.Execution;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/** Compares the tables of two runs, of which the later may be the next. */
public final class Diff {
  private Diff() {}

  /**
   * What the next run would change. {@code wanted} takes the name of an output, or of a table that
   * the pipeline has lost.
   */
  public static DiffResult ofNextRun(
      PipelineSpec pipeline, DryRun next, Predicate<String> wanted, boolean checksAll) {
    Plan plan = next.forecast().plan();
    List<TableDiff> tables = new ArrayList<>();
    if (next.forecast().canBuild()) {
      List<String> names =
          Stream.concat(pipeline.outputs().stream(), plan.dropped().stream())
              .filter(name -> !Table.isInternal(name) && wanted.test(name))
              .toList();
      Execution staged = next.stage(Set.copyOf(names), checksAll);
      Redaction redaction = staged.redaction();
      for (String name : Iterables.filter(names, staged::isBuilt)) {
        if (plan.kept().containsKey(name)) {
          tables.add(TableComparison.ofKept(name));
          continue;
        }
        boolean stays = pipeline.outputs().contains(name);
        Optional<TableComparison.Version> after =
            Optional.of(name)
                .filter(any -> stays)
                .map(
                    any ->
                        new TableComparison.Version(
                            staged.filesOf(name), column -> redaction.hides(name, column)));
        tables.add(
            compare(
                pipeline,
                name,
                plan.published()
                    .flatMap(last -> version(pipeline, last, name, /* isJudgedAnew= */ stays)),
                after,
                next::spark));
      }
    }
    return new DiffResult(
        plan.published().stream().mapToLong(RunRecord::run).findFirst(),
        OptionalLong.empty(),
        tables,
        isPartial(pipeline, wanted),
        next.problems(),
        next.warnings());
  }

  /**
   * What changed from one recorded run to another. Of a blocked run, only the quarantines are left
   * to compare.
   */
  public static DiffResult ofRuns(
      PipelineSpec pipeline,
      Optional<RunRecord> earlier,
      RunRecord later,
      Predicate<String> wanted,
      Supplier<SparkSession> sessions) {
    List<RunRecord> runs = Stream.concat(Stream.of(later), earlier.stream()).toList();
    List<RunRecord> unpublished =
        runs.stream().filter(each -> each.status() != RunRecord.Status.PUBLISHED).toList();
    List<TableDiff> tables =
        runs.stream()
            .flatMap(each -> each.tables().keySet().stream())
            .distinct()
            .filter(
                name ->
                    !Table.isInternal(name)
                        && wanted.test(name)
                        && unpublished.stream().allMatch(each -> committed(each, name).isPresent()))
            .map(
                name ->
                    compare(
                        pipeline,
                        name,
                        earlier.flatMap(
                            each ->
                                version(
                                    pipeline,
                                    each,
                                    name,
                                    /* isJudgedAnew= */ committed(later, name).isPresent())),
                        version(pipeline, later, name, /* isJudgedAnew= */ false),
                        sessions))
            .toList();
    return new DiffResult(
        earlier.stream().mapToLong(RunRecord::run).findFirst(),
        OptionalLong.of(later.run()),
        tables,
        isPartial(pipeline, wanted),
        later.problems(),
        unpublished.stream()
            .map(
                each ->
                    "Run "
                        + each.run()
                        + " published no table, so only what it rejected can be compared. Without --run, diff shows what the next run would change.")
            .toList());
  }

  private static TableDiff compare(
      PipelineSpec pipeline,
      String name,
      Optional<TableComparison.Version> before,
      Optional<TableComparison.Version> after,
      Supplier<SparkSession> sessions) {
    List<String> key =
        pipeline
            .writerOf(name)
            .filter(table -> table.name().equals(name))
            .flatMap(Table::withContract)
            .<List<String>>map(table -> table.contract().key())
            .orElse(List.of());
    try {
      return TableComparison.of(name, before, after, key, sessions);
    } catch (Exception e) {
      RuntimeException failure = Failures.explain("Cannot compare table " + Words.quote(name), e);
      throw pipeline.hasSensitiveColumns() ? Failures.withoutValues(failure) : failure;
    }
  }

  /**
   * What was hidden when a version was built stays hidden, whatever its columns hold now.
   *
   * @param isJudgedAnew whether the other version tells what the present pipeline hides
   */
  private static Optional<TableComparison.Version> version(
      PipelineSpec pipeline, RunRecord run, String name, boolean isJudgedAnew) {
    return committed(run, name)
        .map(
            table -> {
              LakeView lake = LakeView.of(pipeline, run);
              List<String> then =
                  run.concealment() == null && !pipeline.hasSensitiveColumns()
                      ? List.of()
                      : table.basis().sensitive();
              Redaction now = new Redaction(pipeline, lake);
              return new TableComparison.Version(
                  lake.files(name),
                  isJudgedAnew && then != null
                      ? column ->
                          then.contains(column)
                              && (Redaction.isStale(pipeline, run) || now.hides(name, column))
                      : column ->
                          now.hides(name, column)
                              || (pipeline.hasSensitiveColumns()
                                  && pipeline.writerOf(name).isEmpty()));
            });
  }

  private static boolean isPartial(PipelineSpec pipeline, Predicate<String> wanted) {
    return !pipeline.outputs().stream().allMatch(wanted.or(Table::isInternal));
  }

  private static Optional<TableRecord> committed(RunRecord run, String name) {
    return Optional.ofNullable(run.tables().get(name)).filter(table -> table.version() != null);
  }
}
