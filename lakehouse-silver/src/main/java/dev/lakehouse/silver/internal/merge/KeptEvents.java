package dev.lakehouse.silver.internal.merge;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.StepResult.Drop;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.silver.internal.history.EventTables;
import dev.lakehouse.silver.internal.history.KeyCounts;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import dev.lakehouse.silver.internal.history.Snapshots;
import dev.lakehouse.silver.internal.merge.SilverBuild.Result;
import java.io.IOException;
import java.lang.annotation.Target;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Keeps every event beside the table, and folds each key's into its row and its versions. No event
 * is forgotten, so the order in which they come makes no difference.
 */
record KeptEvents(ContractRules contract) implements MergeRule {

  @Override
  public Result complete(Target target, Result validated, Path folder) throws IOException {
    Snapshots snapshots = snapshotsIn(target, validated.table(), target.segments().current());
    EventTables.Staged staged = tables(target, folder).whole(validated.table().files(), snapshots);
    Result result = folded(target, staged, validated, snapshots, folder);
    result =
        contract.closesGaps()
            ? new SilverBuild(target.spark(), target.table(), target.contract(), folder)
                .secondPass(result)
            : result;
    result.account().verify(target.table().name());
    return result;
  }

  @Override
  public Optional<String> obstacle(RowAccount previous, SegmentChanges segments) {
    return Optional.of(DEPENDS_ON_ALL_ROWS).filter(any -> contract.closesGaps());
  }

  @Override
  public Optional<Result> merge(SilverIncrement increment, Path folder) throws IOException {
    Target target = increment.target();
    SilverTable table = target.table();
    StagedTable came = increment.came().table();
    Set<Long> went = increment.placesThatWent();
    TableFiles base = target.context().previousFiles(table.events());
    StagedTable events = increment.replaced(table.events(), came);
    long validatedAgain = increment.went().map(result -> result.table().rows()).orElse(0L);
    if (events.rows() != base.rows() - validatedAgain + came.rows()) {
      return Optional.empty();
    }
    EventTables tables = tables(target, folder);
    Function<String, TableFiles> published = target.context()::previousFiles;
    RowAccount earlier = increment.published();
    Result validated = increment.merged(events, 0);
    if (contract.changes().snapshot().isEmpty()) {
      Optional<EventTables.Staged> staged =
          tables.touched(published, earlier, went, came.files(), events.all());
      return staged.isEmpty()
          ? Optional.empty()
          : Optional.of(folded(target, staged.get(), validated, Snapshots.NONE, folder));
    }
    Snapshots seen = Snapshots.read(target.spark(), published.apply(table.snapshots()));
    Snapshots fresh = snapshotsIn(target, came, target.segments().came());
    Snapshots all = seen.changed(went, fresh);
    boolean follows = went.isEmpty() && target.segments().cameLast() && seen.precede(fresh);
    EventTables.Staged staged =
        follows
            ? tables.following(published, earlier, came.files(), all, seen.size())
            : tables.whole(events.all(), all);
    return Optional.of(folded(target, staged, validated, all, folder));
  }

  /** The duplicates come from the fold's own count of events, so that the account checks it. */
  private Result folded(
      Target target, EventTables.Staged staged, Result validated, Snapshots snapshots, Path folder)
      throws IOException {
    SilverTable table = target.table();
    Map<String, StagedTable> beside = new HashMap<>(staged.tables());
    StagedTable rows = requireNonNull(beside.remove(table.name()));
    beside.putAll(validated.beside());
    beside.put(table.events(), validated.table());
    if (contract.changes().snapshot().isPresent()) {
      beside.put(table.snapshots(), tables(target, folder).stage(snapshots));
    }
    KeyCounts counts = staged.counts();
    new SilverWarnings(target).ofKeys(counts, snapshots);
    long deleted = counts.of(Count.DELETED);
    long stale = counts.of(Count.STALE);
    RowAccount read = validated.account();
    long duplicates = counts.of(Count.COMPETING) - rows.rows() - deleted;
    RowAccount account = read.withKeys(rows.rows(), read.quarantined(), duplicates, deleted, stale);
    List<Drop> drops = drops(target, snapshots, counts, rows.rows());
    return new Result(rows, validated.quarantine(), account, validated.byFile(), beside, drops);
  }

  private Snapshots snapshotsIn(Target target, StagedTable events, List<Segment> segments) {
    if (contract.changes().snapshot().isEmpty()) {
      return Snapshots.NONE;
    }
    Map<Long, Object> byName = new HashMap<>();
    for (Segment segment : segments) {
      target
          .contract()
          .snapshotOf(segment)
          .ifPresent(asOf -> byName.put(target.placeOf(segment), asOf));
    }
    Snapshots found =
        Snapshots.of(
            SparkTable.read(target.spark(), events.files()), target.contract().events(), byName);
    new SilverWarnings(target).ofSnapshots(segments, found);
    return found;
  }

  /**
   * Without a history, a snapshot that a later one follows counts only for the rows that the table,
   * which ends with {@code rows}, does not get back.
   */
  private List<Drop> drops(Target target, Snapshots snapshots, KeyCounts counts, long rows) {
    ListMultimap<Integer, String> files = MultimapBuilder.treeKeys().arrayListValues().build();
    for (Segment segment : target.segments().came()) {
      snapshots.at(target.placeOf(segment)).forEach(number -> files.put(number, segment.name()));
    }
    List<Drop> drops = new ArrayList<>();
    for (int number : files.keySet()) {
      long before = counts.rowsBefore(number);
      boolean shows = contract.changes().history().isPresent() || number == snapshots.size() - 1;
      long deleted = Math.min(counts.deletedBy(number), shows ? Long.MAX_VALUE : before - rows);
      drops.add(new Drop(List.copyOf(files.get(number)), deleted, before));
    }
    return drops;
  }

  private static EventTables tables(Target target, Path folder) {
    return new EventTables(
        target.spark(), target.table(), target.contract().events(target.spark()), folder);
  }
}
