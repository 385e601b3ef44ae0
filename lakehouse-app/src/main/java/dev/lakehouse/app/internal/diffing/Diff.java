package dev.lakehouse.app.internal.diffing;

import com.google.common.collect.Iterables;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.Execution;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * How the tables differ between two runs, of which the later may be the next.
 *
 * @param against the earlier run; empty if nothing had been published
 * @param run the later run; empty for the next one
 * @param problems why the later run is, or would be, blocked
 */
public record Diff(
    Optional<Long> against,
    Optional<Long> run,
    List<TableDiff> tables,
    boolean isPartial,
    List<String> problems,
    List<String> warnings) {
  /**
   * What the next run would change. {@code wanted} takes the name of an output, or of a table that
   * the pipeline has lost.
   */
  public static Diff ofNextRun(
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
          tables.add(
              new TableDiff(
                  name,
                  TableDiff.Presence.BOTH,
                  List.of(),
                  List.of(),
                  List.of(),
                  new RowDiff(0, new int[0]),
                  Set.of()));
          continue;
        }
        boolean stays = pipeline.outputs().contains(name);
        Optional<TableDiff.Version> after =
            Optional.of(name)
                .filter(any -> stays)
                .map(
                    any ->
                        new TableDiff.Version(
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
    return new Diff(
        plan.published().map(RunRecord::run),
        Optional.empty(),
        tables,
        isPartial(pipeline, wanted),
        next.problems(),
        next.warnings());
  }

  /**
   * What changed from one recorded run to another. Of a blocked run, only the quarantines are left
   * to compare.
   */
  public static Diff ofRuns(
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
    return new Diff(
        earlier.map(RunRecord::run),
        Optional.of(later.run()),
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
      Optional<TableDiff.Version> before,
      Optional<TableDiff.Version> after,
      Supplier<SparkSession> sessions) {
    List<String> key =
        pipeline
            .writerOf(name)
            .filter(table -> table.name().equals(name))
            .flatMap(Table::withContract)
            .<List<String>>map(table -> table.contract().key())
            .orElse(List.of());
    try {
      return TableDiff.of(name, before, after, key, sessions);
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
  private static Optional<TableDiff.Version> version(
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
              return new TableDiff.Version(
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
