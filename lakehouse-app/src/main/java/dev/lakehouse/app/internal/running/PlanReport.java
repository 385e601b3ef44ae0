package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static java.util.function.Predicate.not;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.exporting.DatabaseExports;
import dev.lakehouse.app.internal.exporting.Exports;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.planning.TableKinds;
import dev.lakehouse.app.result.PlanResult;
import dev.lakehouse.app.result.PlanResult.FileStep;
import dev.lakehouse.app.result.PlanResult.TableStep;
import dev.lakehouse.bronze.internal.BronzeReader;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Tells what a run would do, for {@code plan}. */
public final class PlanReport {
  private PlanReport() {}

  /** Only if it {@code checks} does it start Spark, to try the tables that could block the run. */
  public static PlanResult of(Invocation call, RunRequest request, boolean checks) {
    if (!call.file().isChecked()) {
      PipelineCheck.validate(call.file());
    }
    try (DryRun run = checks ? call.dryRun(request) : DryRun.planOnly(call, request, any -> true)) {
      if (checks && (run.problems().isEmpty() || !run.heldBack().isEmpty())) {
        run.stage(Set.of(), /* checksAll= */ true);
      }
      return of(call, run);
    }
  }

  /** Returns what would block a run before it builds, if no server had anything new. */
  public static List<String> problemsOfFiles(Invocation call) {
    try (DryRun run = DryRun.planOnly(call, RunRequest.NONE, arrival -> !arrival.isPoll())) {
      return run.problems();
    }
  }

  /**
   * Returns the tables that the last published run has left behind, less those that are up to date
   * all the same.
   */
  public static List<String> staleTables(Invocation call) {
    List<String> left =
        Lake.at(call.pipeline().lake())
            .runs()
            .last(RunRecord.Status.PUBLISHED)
            .map(RunRecord::leftBehind)
            .orElse(List.of());
    List<String> tables =
        call.pipeline().tables().stream().map(Table::name).filter(left::contains).toList();
    if (tables.isEmpty()) {
      return tables;
    }
    try (DryRun run =
        DryRun.planOnly(call, RunRequest.NONE.withKeepsGoing(true), arrival -> !arrival.isPoll())) {
      return tables.stream().filter(not(run.plan().kept()::containsKey)).toList();
    } catch (LakehouseException cannotTell) {
      return tables;
    }
  }

  private static PlanResult of(Invocation call, DryRun run) {
    PipelineSpec pipeline = call.pipeline();
    Plan plan = run.plan();
    Lake lake = Lake.at(pipeline.lake());
    Exports files = Exports.after(plan);
    Work work = Work.of(lake.runs(), plan, files);
    List<String> exports = new ArrayList<>(Lists.transform(files.paths(), Path::toString));
    exports.addAll(new DatabaseExports(pipeline, lake).dueAfter(plan));
    if (pipeline.queriesMaskedSource()) {
      // Which of its columns a query gives away shows only with the files' headers.
      SqlAnalyzer analyzer = PipelineCheck.analyzer(pipeline, call.sessions());
      PipelineCheck.check(
          call.file(),
          pipeline,
          analyzer,
          Maps.transformValues(
              plan.lake().segments(),
              source -> SourceScan.view(BronzeReader.filesOf(source.current())).schema()));
    }
    return new PlanResult(
        plan.published().stream().mapToLong(RunRecord::run).findFirst(),
        plan.published().map(RunRecord::restores).stream().mapToLong(number -> number).findFirst(),
        work.isPending() || !exports.isEmpty(),
        work.republishes(),
        plan.lake().sources().keySet().stream()
            .flatMap(source -> files(source, plan).stream())
            .toList(),
        tables(pipeline, plan),
        exports,
        run.problems(),
        run.heldBack(),
        run.warnings());
  }

  private static List<FileStep> files(String source, Plan plan) {
    SegmentChanges changes = requireNonNull(plan.lake().segments().get(source));
    RunRecord.SourceRecord record = requireNonNull(plan.lake().sources().get(source));
    Set<String> came = changes.came().stream().map(Segment::name).collect(toImmutableSet());
    Set<String> went = changes.went().stream().map(Segment::name).collect(toImmutableSet());
    long nextRun = changes.came().stream().mapToLong(file -> file.run()).max().orElse(0);
    List<FileStep> entries = new ArrayList<>();
    for (Segment file : changes.came()) {
      boolean landedEarlier = record.landed().isEmpty() || file.run() < nextRun;
      String action = went.contains(file.name()) ? "replace" : "add";
      String reason = landedEarlier ? "in bronze, but not in the tables" : "";
      entries.add(new FileStep(source, file.name(), action, reason));
    }
    for (String name : Sets.difference(went, came)) {
      entries.add(new FileStep(source, name, "remove", ""));
    }
    for (Map.Entry<String, String> skipped : record.skipped().entrySet()) {
      if (!went.contains(skipped.getKey())) {
        entries.add(new FileStep(source, skipped.getKey(), "skip", skipped.getValue()));
      }
    }
    return entries;
  }

  private static List<TableStep> tables(PipelineSpec pipeline, Plan plan) {
    List<TableStep> entries = new ArrayList<>();
    Set<String> stale = plan.stale();
    List<String> wereLeft = plan.published().map(RunRecord::leftBehind).orElse(List.of());
    for (Table table : pipeline.tables()) {
      Plan.Entry step = plan.stepOf(table).orElse(null);
      String whyLeft = plan.leftBehind().get(table.name());
      if (whyLeft != null) {
        entries.add(new TableStep(table.name(), "skip", whyLeft, stale.contains(table.name())));
      } else if (step == null) {
        entries.add(new TableStep(table.name(), "keep", "it is up to date", false));
      } else {
        String action = step.step().action().name().toLowerCase(Locale.ROOT);
        boolean mayStay =
            step.step().followsInput()
                && TableKinds.of(table, pipeline).comparesColumns()
                && plan.followsAnEdit(table.name());
        String reason =
            step.step().reason()
                + (mayStay ? "; it is kept if the columns that it needs stay the same" : "");
        entries.add(new TableStep(table.name(), action, reason, wereLeft.contains(table.name())));
      }
    }
    for (String name : Iterables.filter(plan.dropped(), each -> !Table.isInternal(each))) {
      entries.add(
          new TableStep(
              name,
              "drop",
              (pipeline.view(name).isPresent()
                      ? "it is a view now"
                      : "the pipeline no longer has it")
                  + "; its folder stays",
              false));
    }
    return entries;
  }
}
