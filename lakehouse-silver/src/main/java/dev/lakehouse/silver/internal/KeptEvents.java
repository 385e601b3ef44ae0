package dev.lakehouse.silver.internal;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.silver.internal.SilverBuild.Result;
import dev.lakehouse.silver.internal.events.EventTables;
import dev.lakehouse.silver.internal.events.KeyCounts;
import dev.lakehouse.silver.internal.events.Places;
import dev.lakehouse.silver.internal.events.Rank;
import dev.lakehouse.silver.internal.events.Snapshots;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Keeps every event beside the table, and folds each key's into its row and its versions. No event
 * is forgotten, so the order in which they come makes no difference.
 */
record KeptEvents(ContractRules contract) implements MergeRule {
  @Override
  public Dataset<Row> mark(Dataset<Row> judged) {
    return judged;
  }

  @Override
  public Result complete(Target target, Result judged, Path folder) throws IOException {
    Snapshots snapshots = snapshotsIn(target, judged.table(), target.segments().current());
    EventTables.Staged staged = tables(target, folder).whole(judged.table().files(), snapshots);
    Merged merged = merged(target, staged, judged.table(), snapshots, RowAccount.NONE, folder);
    Map<String, StagedTable> beside = new HashMap<>(judged.beside());
    beside.putAll(merged.beside());
    RowAccount account =
        judged
            .account()
            .withKeys(
                merged.rows().rows(),
                judged.account().quarantined(),
                merged.duplicates(),
                merged.deleted(),
                merged.stale());
    Result result =
        new Result(
            merged.rows(), judged.quarantine(), account, judged.byFile(), beside, merged.drops());
    result =
        contract.closesGaps()
            ? SilverBuild.secondPass(target.spark(), target.table(), result, folder)
            : result;
    result.account().verify(target.table().name());
    return result;
  }

  @Override
  public Optional<String> obstacle(RowAccount previous, SegmentChanges segments) {
    return Optional.of(DEPENDS_ON_ALL_ROWS).filter(any -> contract.closesGaps());
  }

  @Override
  public Optional<Merged> merge(SilverIncrement increment, Path folder) throws IOException {
    Target target = increment.target();
    SilverTable table = target.table();
    StagedTable came = increment.came().table();
    Set<Long> went = Places.of(target.segments().went(), table.sources());
    TableFiles base = target.published().apply(table.events());
    StagedTable events =
        Places.replace(target.spark(), base, went, came, table.storageOf(table.events()));
    long judgedAgain = increment.went().map(result -> result.table().rows()).orElse(0L);
    if (events.rows() != base.rows() - judgedAgain + came.rows()) {
      return Optional.empty();
    }
    EventTables tables = tables(target, folder);
    RowAccount earlier = increment.published();
    if (contract.changes().snapshot().isEmpty()) {
      Optional<EventTables.Staged> staged =
          tables.touched(target.published(), went, came.files(), events.all());
      return staged.isEmpty()
          ? Optional.empty()
          : Optional.of(merged(target, staged.get(), events, Snapshots.NONE, earlier, folder));
    }
    Snapshots seen = Snapshots.read(target.spark(), target.published().apply(table.snapshots()));
    Snapshots fresh = snapshotsIn(target, came, target.segments().came());
    Snapshots all = seen.changed(went, fresh);
    boolean follows = went.isEmpty() && target.segments().cameLast() && seen.precede(fresh);
    EventTables.Staged staged =
        follows
            ? tables.following(target.published(), came.files(), all, seen.size())
            : tables.whole(events.all(), all);
    return Optional.of(merged(target, staged, events, all, earlier, folder));
  }

  /** The duplicates come from the fold's own count of events, so that the account checks it. */
  private Merged merged(
      Target target,
      EventTables.Staged staged,
      StagedTable events,
      Snapshots snapshots,
      RowAccount earlier,
      Path folder)
      throws IOException {
    SilverTable table = target.table();
    Map<String, StagedTable> beside = new HashMap<>(staged.tables());
    StagedTable rows = requireNonNull(beside.remove(table.name()));
    beside.put(table.events(), events);
    if (contract.changes().snapshot().isPresent()) {
      beside.put(
          table.snapshots(),
          snapshots.stage(
              target.spark(),
              target.contract().events(),
              table.storage().format(),
              folder.resolve(table.snapshots())));
    }
    KeyCounts before = staged.before();
    KeyCounts after = staged.after();
    boolean allKeys = staged.scope() != EventTables.Scope.SOME_KEYS;
    long competing =
        after.competing()
            - before.competing()
            + (staged.scope() == EventTables.Scope.ALL
                ? 0
                : earlier.accepted() + earlier.duplicates() + earlier.deleted());
    long deleted = after.deleted() + (allKeys ? 0 : earlier.deleted() - before.deleted());
    long stale = after.stale() + (allKeys ? 0 : earlier.stale() - before.stale());
    ChangeWarnings.ofKeys(table, stale, after).forEach(target.warnings());
    after
        .overtaker()
        .map(origin -> ChangeWarnings.ofOvertakenRow("table " + Words.quote(table.name()), origin))
        .ifPresent(target.doubts());
    after.fault().map(fault -> ChangeWarnings.ofFaultyRow(table, fault)).ifPresent(target.doubts());
    ChangeWarnings.ofRepeatedSnapshot(table, after)
        .filter(
            any ->
                target.segments().came().stream()
                    .anyMatch(segment -> snapshots.isShared(placeOf(segment, target))))
        .ifPresent(
            after.alive() < RowAccount.FEWEST_FOR_A_SHARE ? target.warnings() : target.doubts());
    return new Merged(
        rows,
        competing - rows.rows() - deleted - earlier.duplicates(),
        deleted,
        stale,
        beside,
        drops(target, snapshots, after, rows.rows()));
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
          .ifPresent(asOf -> byName.put(placeOf(segment, target), asOf));
    }
    Snapshots found =
        Snapshots.of(
            SparkTable.read(target.spark(), events.files()), target.contract().events(), byName);
    ChangeWarnings.ofSnapshots(target.table(), segments, target.segments(), found)
        .forEach(target.warnings());
    return found;
  }

  /**
   * Without a history, a snapshot that a later one follows counts only for the rows that the table,
   * which ends with {@code rows}, does not get back.
   */
  private List<StepResult.Drop> drops(
      Target target, Snapshots snapshots, KeyCounts counts, long rows) {
    Map<Integer, List<String>> files = new TreeMap<>();
    for (Segment segment : target.segments().came()) {
      snapshots
          .at(placeOf(segment, target))
          .forEach(
              number ->
                  files.computeIfAbsent(number, any -> new ArrayList<>()).add(segment.name()));
    }
    return files.entrySet().stream()
        .map(
            each -> {
              long before = counts.rowsBefore(each.getKey());
              long deleted = counts.deletedBy(each.getKey());
              boolean shows =
                  contract.changes().history().isPresent() || each.getKey() == snapshots.size() - 1;
              return new StepResult.Drop(
                  each.getValue(), shows ? deleted : Math.min(deleted, before - rows), before);
            })
        .toList();
  }

  private static long placeOf(Segment segment, Target target) {
    return Rank.of(segment, target.table().sources()).place();
  }

  private static EventTables tables(Target target, Path folder) {
    return new EventTables(
        target.spark(), target.table(), target.contract().events(target.spark()), folder);
  }
}
