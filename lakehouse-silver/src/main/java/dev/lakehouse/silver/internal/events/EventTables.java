package dev.lakehouse.silver.internal.events;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.KeyFiles;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.events.EventShape.Side;
import dev.lakehouse.silver.internal.events.FoldJob.Output;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;

/** Stages a table's rows and its history from its events, whole or by what has changed. */
public final class EventTables {

  /**
   * The next versions of the tables, by name.
   *
   * @param before the keys that were folded again, as they were published
   */
  public record Staged(
      Map<String, StagedTable> tables, KeyCounts before, KeyCounts after, Scope scope) {}

  /** What a fold has counted. */
  public enum Scope {
    ALL,
    /** All keys, but only the new events. */
    ALL_KEYS,
    /** The keys that are touched, with all their events. */
    SOME_KEYS
  }

  private final SparkSession spark;
  private final SilverTable table;
  private final EventShape shape;
  private final Path folder;

  /** The table gets its layout only if its contract closes no gaps, which is a later pass. */
  public EventTables(SparkSession spark, SilverTable table, EventShape shape, Path folder) {
    this.spark = spark;
    this.table = table;
    this.shape = shape;
    this.folder = folder;
  }

  public Staged whole(TableFiles events, Snapshots snapshots) throws IOException {
    Dataset<Row> all = read(events, Side.CAME);
    FoldJob.Result folded =
        fold(
            all,
            new Fold.Given(shape, snapshots, 0, FeedFacts.of(table.name(), shape, () -> all)),
            /* isWhole= */ true);
    return new Staged(
        named(folded, /* isWhole= */ true), folded.before(), folded.after(), Scope.ALL);
  }

  /**
   * For snapshots that follow all {@code seen} ones. It reads no earlier event, and leaves closed
   * versions where they are.
   */
  public Staged following(
      Function<String, TableFiles> published, TableFiles came, Snapshots snapshots, int seen)
      throws IOException {
    Dataset<Row> events =
        read(published.apply(table.keys()), Side.SEED).union(read(came, Side.CAME));
    FoldJob.Result folded =
        fold(
            events,
            new Fold.Given(shape, snapshots, seen, FeedFacts.of(table.name(), shape, () -> events)),
            /* isWhole= */ true);
    Map<String, StagedTable> tables = named(folded, /* isWhole= */ true);
    if (shape.hasHistory()) {
      TableFiles base = published.apply(table.history());
      TableEdit edit =
          new TableEdit(spark, base, folded.get(Output.VERSIONS), table.storageOf(table.history()));
      Condition open =
          Condition.isNull(
              ChangeRules.VALID_TO,
              requireNonNull(TableRows.kinds(base).get(ChangeRules.VALID_TO)));
      base.files().stream()
          .filter(file -> new Skipping(file).mayHold(open))
          .forEach(file -> edit.touch(file.name()));
      tables.put(
          table.history(),
          edit.removing(Removal.where(functions.col(ChangeRules.VALID_TO).isNull())));
    }
    return new Staged(tables, folded.before(), folded.after(), Scope.ALL_KEYS);
  }

  /**
   * For a change feed: folds only the keys of the events that came and went. Empty if the published
   * tables turn out not to hold what their events say. If one of those events is of other keys too,
   * as a truncate is, it folds {@code all}.
   */
  public Optional<Staged> touched(
      Function<String, TableFiles> published, Set<Long> went, TableFiles came, TableFiles all)
      throws IOException {
    FeedFacts facts =
        FeedFacts.of(
            table.name(),
            shape,
            () ->
                shape
                    .forFold(SparkTable.read(spark, published.apply(table.events())), sideOf(went))
                    .union(read(came, Side.CAME)));
    if (facts.isChanged()) {
      return Optional.of(whole(all, Snapshots.NONE));
    }
    FoldJob.Result folded =
        fold(
            earlierEvents(published.apply(table.events()), went, came).union(read(came, Side.CAME)),
            new Fold.Given(shape, Snapshots.NONE, 0, facts),
            /* isWhole= */ false);
    Map<String, StagedTable> tables = named(folded, /* isWhole= */ false);
    Removals removals = new Removals(spark, shape, folded.get(Output.REMOVALS).files());

    TableFiles shown = published.apply(table.name());
    TableFiles base = shown.as(table.stored(shown.schema()));
    StagedTable added = requireNonNull(tables.get(table.name()));
    StagedTable rows =
        table.storage().layout().arrangesRows()
            ? removals.fromArrangedRows(
                base, added, table.storage(), folder.resolve("_merged").resolve(table.name()))
            : removals.fromRows(base, added, table.storageOf(table.name()));
    tables.put(table.name(), rows);
    boolean isExact = rows.rows() == base.rows() - folded.before().rows() + added.rows();
    if (shape.hasHistory()) {
      TableFiles history = published.apply(table.history());
      StagedTable versions =
          removals.fromHistory(
              history, folded.get(Output.VERSIONS), table.storageOf(table.history()));
      tables.put(table.history(), versions);
      isExact &=
          versions.rows()
              == history.rows() - folded.before().versions() + folded.get(Output.VERSIONS).rows();
    }
    return isExact
        ? Optional.of(new Staged(tables, folded.before(), folded.after(), Scope.SOME_KEYS))
        : Optional.empty();
  }

  /** The published events of the groups that some new ones have, or some at these places. */
  private Dataset<Row> earlierEvents(TableFiles base, Set<Long> went, TableFiles came)
      throws IOException {
    List<String> key = shape.group();
    Dataset<Row> keys = RowMatching.asOther(SparkTable.read(spark, came), key);
    TableFiles sought = base;
    if (went.isEmpty()) {
      keys = KeyFiles.joined(keys, came.rows());
      sought =
          base.with(
              base.files().stream()
                  .filter(new KeyFiles(came, key.get(0), Optional.empty())::mayBeIn)
                  .toList());
    } else {
      keys =
          keys.union(
              RowMatching.asOther(SparkTable.read(spark, base).where(Places.among(went)), key));
    }
    return shape.forFold(
        SparkTable.read(spark, sought).join(keys, shape.sameGroup(), "left_semi"), sideOf(went));
  }

  private static Column sideOf(Set<Long> went) {
    return functions.when(Places.among(went), Side.WENT.literal()).otherwise(Side.STAYED.literal());
  }

  private Dataset<Row> read(TableFiles events, Side side) {
    return shape.forFold(SparkTable.read(spark, events), side.literal());
  }

  private FoldJob.Result fold(Dataset<Row> events, Fold.Given given, boolean isWhole)
      throws IOException {
    StructType columns = table.contract().schema();
    Storage scratch = Storage.plain(TableFormat.PARQUET);
    Map<Output, TableSink> sinks = new EnumMap<>(Output.class);
    boolean twoPasses = table.contract().closesGaps();
    sinks.put(
        Output.ROWS,
        twoPasses || table.storage().layout().arrangesRows()
            ? sink(
                twoPasses ? RecordColumns.withTrace(columns) : table.stored(columns),
                scratch,
                table.name() + ".plain")
            : sink(table.stored(columns), table.storageOf(table.name()), table.name()));
    if (shape.hasHistory()) {
      sinks.put(
          Output.VERSIONS,
          sink(shape.history(), table.storageOf(table.history()), table.history()));
    }
    if (shape.hasSnapshots()) {
      sinks.put(
          Output.SEEDS, sink(shape.seeds(), Storage.plain(table.storage().format()), table.keys()));
    }
    if (!isWhole) {
      sinks.put(Output.REMOVALS, sink(Removals.schema(shape), scratch, table.name() + ".removals"));
    }

    return new FoldJob(given, sinks).run(shape.sorted(events, isWhole), table.name());
  }

  private Map<String, StagedTable> named(FoldJob.Result folded, boolean isWhole)
      throws IOException {
    StagedTable rows = folded.get(Output.ROWS);
    if (table.storage().layout().arrangesRows() && !table.contract().closesGaps()) {
      TableFiles plain = rows.files();
      rows =
          Rewrite.of(
              spark,
              plain,
              isWhole ? table.storage() : table.storage().forPart(),
              folder.resolve(table.name()));
      Folders.delete(plain.folder());
    }
    Map<String, StagedTable> tables = new HashMap<>(Map.of(table.name(), rows));
    if (shape.hasHistory()) {
      tables.put(table.history(), folded.get(Output.VERSIONS));
    }
    if (shape.hasSnapshots()) {
      tables.put(table.keys(), folded.get(Output.SEEDS));
    }
    return tables;
  }

  private TableSink sink(StructType columns, Storage storage, String name) throws IOException {
    return new TableSink(spark, columns, storage, folder.resolve(name));
  }
}
