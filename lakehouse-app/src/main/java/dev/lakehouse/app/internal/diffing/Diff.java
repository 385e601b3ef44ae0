package dev.lakehouse.app.internal.diffing;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static java.util.function.Predicate.not;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.app.internal.running.DryRun;
import dev.lakehouse.app.internal.running.Execution;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.result.DiffResult;
import dev.lakehouse.app.result.TableDiff;
import dev.lakehouse.app.result.TableDiff.ColumnChange;
import dev.lakehouse.app.result.TableDiff.Presence;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * Compares the tables of two runs, of which the later may be the next.
 *
 * @param wanted takes the name of an output, or of a table that the pipeline has lost
 */
public record Diff(Invocation call, Predicate<String> wanted) {
  /** One version of a table, and which of its columns are hidden. */
  private record Version(TableFiles files, Predicate<String> isHidden) {}

  /** What the next run would change. */
  public DiffResult ofNextRun(RunRequest request, boolean checksAll) {
    try (DryRun next = call.dryRun(request)) {
      Plan plan = next.plan();
      List<TableDiff> tables = next.canBuild() ? tablesOf(next, plan, checksAll) : List.of();
      Predicate<String> compared = wanted.and(not(next.plan()::leavesBehind));
      return new Diff(call, compared)
          .result(plan.published(), OptionalLong.empty(), tables, next.problems(), next.warnings());
    }
  }

  private List<TableDiff> tablesOf(DryRun next, Plan plan, boolean checksAll) {
    List<String> outputs = call.pipeline().outputs();
    List<String> names = chosen(Stream.concat(outputs.stream(), plan.dropped().stream())).toList();
    Execution staged = next.stage(Set.copyOf(names), checksAll);
    Redaction redaction = staged.redaction();
    List<TableDiff> tables = new ArrayList<>();
    Plan remaining = next.plan();
    for (String name :
        Iterables.filter(names, each -> staged.isBuilt(each) && !remaining.leavesBehind(each))) {
      if (plan.kept().containsKey(name)) {
        tables.add(
            new RowDiff(List.of(), new int[0])
                .describe(name, Presence.BOTH, List.of(), any -> true));
        continue;
      }
      boolean stays = outputs.contains(name);
      Optional<Version> before =
          plan.published().flatMap(last -> version(last, name, /* isJudgedAnew= */ stays));
      Version after =
          stays ? new Version(staged.filesOf(name), column -> redaction.hides(name, column)) : null;
      tables.add(compare(name, before, Optional.ofNullable(after), next::spark));
    }
    return tables;
  }

  /**
   * What changed from one recorded run to another. Of a blocked run, only the quarantines are left
   * to compare.
   *
   * @param run null for the last published one
   * @param against null for the published one before that
   */
  public DiffResult ofRuns(@Nullable Long run, @Nullable Long against) {
    RunLog log = Lake.at(call.pipeline().lake()).runs();
    RunRecord later = run == null ? LakeView.latest(call.pipeline()).record() : log.require(run);
    Optional<RunRecord> earlier =
        against == null
            ? log.newestFirst()
                .filter(each -> each.run() < later.run() && isPublished(each))
                .findFirst()
            : Optional.of(log.require(against));
    List<RunRecord> runs = Stream.concat(Stream.of(later), earlier.stream()).toList();
    List<RunRecord> unpublished = runs.stream().filter(each -> !isPublished(each)).toList();
    Supplier<SparkSession> sessions =
        Suppliers.memoize(() -> LakeQuery.session(call.sessions().get()));
    List<TableDiff> tables = new ArrayList<>();
    for (String name :
        chosen(runs.stream().flatMap(each -> each.tables().keySet().stream()).distinct())
            .toList()) {
      if (unpublished.stream().allMatch(each -> committed(each, name).isPresent())) {
        Optional<Version> after = version(later, name, /* isJudgedAnew= */ false);
        Optional<Version> before = earlier.flatMap(each -> version(each, name, after.isPresent()));
        tables.add(compare(name, before, after, sessions));
      }
    }
    String onlyRejects =
        " published no table, so only what it rejected can be compared. Without --run, diff shows what the next run would change.";
    List<String> warnings =
        unpublished.stream().map(each -> "Run " + each.run() + onlyRejects).toList();
    return result(earlier, OptionalLong.of(later.run()), tables, later.problems(), warnings);
  }

  private Stream<String> chosen(Stream<String> names) {
    return names.filter(name -> !Table.isInternal(name) && wanted.test(name));
  }

  private DiffResult result(
      Optional<RunRecord> against,
      OptionalLong run,
      List<TableDiff> tables,
      List<String> problems,
      List<String> warnings) {
    boolean isPartial = !call.pipeline().outputs().stream().allMatch(wanted.or(Table::isInternal));
    return new DiffResult(
        against.stream().mapToLong(RunRecord::run).findFirst(),
        run,
        tables,
        isPartial,
        problems,
        warnings);
  }

  private static boolean isPublished(RunRecord run) {
    return run.status() == RunRecord.Status.PUBLISHED;
  }

  /**
   * What was hidden when a version was built stays hidden, whatever its columns hold now.
   *
   * @param isJudgedAnew whether the other version tells what the present pipeline hides
   */
  private Optional<Version> version(RunRecord run, String name, boolean isJudgedAnew) {
    Optional<TableRecord> table = committed(run, name);
    if (table.isEmpty()) {
      return Optional.empty();
    }
    PipelineSpec pipeline = call.pipeline();
    LakeView lake = LakeView.of(pipeline, run);
    Redaction now = lake.redaction();
    boolean hasAny = pipeline.hasSensitiveColumns();
    List<String> then =
        run.concealment() == null && !hasAny ? List.of() : table.get().basis().sensitive();
    Predicate<String> isHidden =
        isJudgedAnew && then != null
            ? column -> then.contains(column) && now.hides(name, column)
            : column -> now.hides(name, column) || (hasAny && pipeline.writerOf(name).isEmpty());
    return Optional.of(new Version(lake.files(name), isHidden));
  }

  private static Optional<TableRecord> committed(RunRecord run, String name) {
    return Optional.ofNullable(run.tables().get(name)).filter(table -> table.version() != null);
  }

  /** Compares two versions of a table, in the columns that both have. */
  private TableDiff compare(
      String name,
      Optional<Version> earlier,
      Optional<Version> later,
      Supplier<SparkSession> sessions) {
    Version before = earlier.orElseGet(() -> emptied(later.orElseThrow()));
    Version after = later.orElseGet(() -> emptied(before));
    Map<String, String> was = typesOf(before.files());
    Map<String, String> is = typesOf(after.files());
    List<ColumnChange> schema =
        Sets.union(is.keySet(), was.keySet()).stream()
            .map(column -> new ColumnChange(column, was.get(column), is.get(column)))
            .filter(change -> !Objects.equals(change.before(), change.after()))
            .toList();
    List<String> columns = is.keySet().stream().filter(was::containsKey).toList();
    Optional<Table> table = call.pipeline().writerOf(name).filter(it -> it.name().equals(name));
    List<String> key = table.map(Table::key).orElse(List.of());
    List<Integer> found =
        key.stream()
            .flatMap(part -> columns.stream().filter(part::equalsIgnoreCase))
            .map(columns::indexOf)
            .toList();
    List<Integer> usable = found.size() == key.size() ? found : List.of();
    Presence presence =
        earlier.isEmpty() ? Presence.NEW : later.isEmpty() ? Presence.DROPPED : Presence.BOTH;
    try {
      return new RowComparison(columns, usable, sessions, RowComparison.USUAL_IN_MEMORY)
          .of(before.files(), after.files())
          .describe(name, presence, schema, before.isHidden().or(after.isHidden()));
    } catch (Exception e) {
      RuntimeException failure = Failures.explain("Cannot compare table " + Words.quote(name), e);
      throw call.pipeline().hasSensitiveColumns() ? Failures.withoutValues(failure) : failure;
    }
  }

  private static Version emptied(Version version) {
    return new Version(version.files().with(List.of()), version.isHidden());
  }

  private static Map<String, String> typesOf(TableFiles files) {
    return Arrays.stream(files.schema().fields())
        .collect(toImmutableMap(StructField::name, field -> field.dataType().catalogString()));
  }
}
