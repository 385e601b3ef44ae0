package dev.lakehouse.silver.internal.history;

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
import dev.lakehouse.core.internal.table.writing.spark.SideBySide;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.history.EventShape.Side;
import dev.lakehouse.silver.internal.history.Fold.Output;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.commons.io.function.Uncheck;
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
      Map<String, StagedTable> tables, KeyCounts before, KeyCounts after, Scope scope) {
    private StagedTable get(String name) {
      return requireNonNull(tables.get(name));
    }
  }

  /** What a fold has counted. */
  public enum Scope {
    ALL,
    /** All keys, but only the new events. */
    ALL_KEYS,
    /** The keys that are touched, with all their events. */
    SOME_KEYS
  }

  /** Names the table of {@link Removals}, which is never published. */
  private static final String REMOVALS = ".removals";

  private final SparkSession spark;
  private final SilverTable table;
  private final EventShape shape;
  private final EventDatasets datasets;
  private final Path folder;

  /** The table gets its layout only if its contract closes no gaps, which is a later pass. */
  public EventTables(SparkSession spark, SilverTable table, EventShape shape, Path folder) {
    this.spark = spark;
    this.table = table;
    this.shape = shape;
    this.folder = folder;
    datasets = new EventDatasets(shape);
  }

  public Staged whole(TableFiles events, Snapshots snapshots) throws IOException {
    Dataset<Row> all = read(events, Side.CAME);
    return fold(all, Fold.Given.of(table.name(), shape, snapshots, () -> all), Scope.ALL);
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
    Staged staged =
        fold(events, new Fold.Given(shape, snapshots, seen, /* feed= */ null), Scope.ALL_KEYS);
    if (shape.hasHistory()) {
      TableFiles base = published.apply(table.history());
      TableEdit edit =
          new TableEdit(spark, base, staged.get(table.history()), table.storageOf(table.history()));
      Condition open =
          Condition.isNull(
              ChangeRules.VALID_TO,
              requireNonNull(TableRows.kinds(base).get(ChangeRules.VALID_TO)));
      base.files().stream()
          .filter(file -> new Skipping(file).mayHold(open))
          .forEach(file -> edit.touch(file.name()));
      Removal ofOpen = Removal.where(functions.col(ChangeRules.VALID_TO).isNull());
      staged.tables().put(table.history(), edit.removing(ofOpen));
    }
    return staged;
  }

  /**
   * For a change feed: folds only the keys of the events that came and went. Empty if the published
   * tables turn out not to hold what their events say. If one of those events is of other keys too,
   * as a truncate is, it folds {@code all}.
   */
  public Optional<Staged> touched(
      Function<String, TableFiles> published, Set<Long> went, TableFiles came, TableFiles all)
      throws IOException {
    TableFiles earlier = published.apply(table.events());
    Supplier<Dataset<Row>> everything = () -> sided(SparkTable.read(spark, earlier), went, came);
    Fold.Given given = Fold.Given.of(table.name(), shape, Snapshots.NONE, everything);
    if (given.feed() != null && given.feed().isChanged()) {
      return Optional.of(whole(all, Snapshots.NONE));
    }
    Dataset<Row> events = sided(ofTouchedGroups(earlier, went, came), went, came);
    Staged staged = fold(events, given, Scope.SOME_KEYS);
    Removals removals = new Removals(spark, shape, staged.get(REMOVALS).files());
    TableFiles shown = published.apply(table.name());
    TableFiles base = shown.as(table.stored(shown.schema()));
    StagedTable added = staged.get(table.name());
    StagedTable rows =
        removals.fromRows(base, added, table, folder.resolve("_merged").resolve(table.name()));
    staged.tables().put(table.name(), rows);
    boolean isExact = rows.rows() == base.rows() - staged.before().of(Count.ROWS) + added.rows();
    if (shape.hasHistory()) {
      TableFiles history = published.apply(table.history());
      StagedTable fresh = staged.get(table.history());
      StagedTable versions = removals.fromHistory(history, fresh, table.storageOf(table.history()));
      staged.tables().put(table.history(), versions);
      isExact &=
          versions.rows() == history.rows() - staged.before().of(Count.VERSIONS) + fresh.rows();
    }
    return isExact ? Optional.of(staged) : Optional.empty();
  }

  public StagedTable stage(Snapshots snapshots) throws IOException {
    Dataset<Row> rows = snapshots.rows(spark, shape);
    return sink(rows.schema(), Storage.plain(table.storage().format()), table.snapshots())
        .stage(rows, "listing snapshots");
  }

  /** The published events of the groups that some new ones have, or some at these places. */
  private Dataset<Row> ofTouchedGroups(TableFiles base, Set<Long> went, TableFiles came)
      throws IOException {
    List<String> key = shape.group();
    Dataset<Row> keys = RowMatching.asOther(SparkTable.read(spark, came), key);
    if (!went.isEmpty()) {
      Dataset<Row> all = SparkTable.read(spark, base);
      Dataset<Row> gone =
          SparkTable.read(spark, base).where(functions.col(EventShape.PLACE).isInCollection(went));
      return datasets.ofGroups(all, keys.union(RowMatching.asOther(gone, key)));
    }
    KeyFiles sought = new KeyFiles(came, key.get(0), Optional.empty());
    TableFiles files = base.with(base.files().stream().filter(sought::mayBeIn).toList());
    return datasets.ofGroups(SparkTable.read(spark, files), KeyFiles.joined(keys, came.rows()));
  }

  /** Returns published events and new ones as a fold takes them. */
  private Dataset<Row> sided(Dataset<Row> published, Set<Long> went, TableFiles came) {
    Column side =
        functions
            .when(functions.col(EventShape.PLACE).isInCollection(went), Side.WENT.code())
            .otherwise(Side.STAYED.code());
    return datasets.forFold(published, side).union(read(came, Side.CAME));
  }

  private Dataset<Row> read(TableFiles events, Side side) {
    return datasets.forFold(SparkTable.read(spark, events), functions.lit(side.code()));
  }

  private Staged fold(Dataset<Row> events, Fold.Given given, Scope scope) throws IOException {
    boolean isWhole = scope != Scope.SOME_KEYS;
    SideBySide<Output, Fold.Counts> folded =
        SideBySide.stage(
            datasets.sorted(events, isWhole),
            table.name(),
            sinks(isWhole),
            (rows, to) ->
                new Fold(given, rows, (output, row) -> Uncheck.accept(to.apply(output)::write, row))
                    .allKeys());
    StagedTable rows = folded.table(Output.ROW);
    if (table.storage().layout().arrangesRows() && !table.contract().closesGaps()) {
      TableFiles plain = rows.files();
      Storage storage = isWhole ? table.storage() : table.storage().forPart();
      rows = Rewrite.of(spark, plain, storage, folder.resolve(table.name()));
      Folders.delete(plain.folder());
    }
    Map<String, StagedTable> tables = new HashMap<>(Map.of(table.name(), rows));
    if (shape.hasHistory()) {
      TableFiles closed = folded.table(Output.CLOSED_VERSION).files();
      tables.put(table.history(), folded.table(Output.OPEN_VERSION).plus(closed));
    }
    if (shape.hasSnapshots()) {
      tables.put(table.keys(), folded.table(Output.SEED));
    }
    if (!isWhole) {
      tables.put(REMOVALS, folded.table(Output.REMOVAL));
    }
    Fold.Counts counts = Fold.Counts.sum(folded.results(), given.snapshots());
    return new Staged(tables, counts.before(), counts.after(), scope);
  }

  private Map<Output, TableSink> sinks(boolean isWhole) throws IOException {
    boolean twoPasses = table.contract().closesGaps();
    StructType own = table.contract().schema();
    StructType columns = twoPasses ? RecordColumns.withTrace(own) : table.stored(own);
    Storage scratch = Storage.plain(TableFormat.PARQUET);
    Map<Output, TableSink> sinks = new EnumMap<>(Output.class);
    sinks.put(
        Output.ROW,
        twoPasses || table.storage().layout().arrangesRows()
            ? sink(columns, scratch, table.name() + ".plain")
            : sink(columns, table.storageOf(table.name()), table.name()));
    if (shape.hasHistory()) {
      TableSink versions = sink(shape.history(), table.storageOf(table.history()), table.history());
      sinks.putAll(Map.of(Output.OPEN_VERSION, versions, Output.CLOSED_VERSION, versions));
    }
    if (shape.hasSnapshots()) {
      sinks.put(
          Output.SEED, sink(shape.seeds(), Storage.plain(table.storage().format()), table.keys()));
    }
    if (!isWhole) {
      sinks.put(Output.REMOVAL, sink(Removals.schema(shape), scratch, table.name() + REMOVALS));
    }
    return sinks;
  }

  private TableSink sink(StructType columns, Storage storage, String name) throws IOException {
    return new TableSink(spark, columns, storage, folder.resolve(name));
  }
}
