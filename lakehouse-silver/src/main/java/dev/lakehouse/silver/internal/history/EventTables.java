package dev.lakehouse.silver.internal.history;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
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
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.io.function.Uncheck;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Stages a table's rows and its history from its events, whole or by what has changed. The table
 * gets its layout only if its contract closes no gaps, which is a later pass.
 */
public record EventTables(SparkSession spark, SilverTable table, EventShape shape, Path folder) {
  /**
   * The next versions of the tables, by name.
   *
   * @param counts the competing events, deleted keys and stale rows are those of the whole table
   */
  public record Staged(Map<String, StagedTable> tables, KeyCounts counts) {
    private StagedTable get(String name) {
      return requireNonNull(tables.get(name));
    }
  }

  /**
   * Names what an update takes out, which is never published. It has a row for each such key:
   * whether the key's row goes, whether a closed version does, and from which {@code valid_from} on
   * all go.
   */
  private static final String REMOVALS = ".removals";

  private static final String ROW = "__lakehouse_row";
  private static final String CLOSED = "__lakehouse_closed";
  private static final String FROM = "__lakehouse_from";

  public Staged whole(TableFiles events, Snapshots snapshots) throws IOException {
    Dataset<Row> all = read(events, Side.CAME);
    return fold(all, Fold.Given.of(table.name(), shape, snapshots, () -> all), /* isWhole= */ true);
  }

  /**
   * For snapshots that follow all {@code seen} ones. It reads no earlier event, and leaves closed
   * versions where they are.
   */
  public Staged following(
      Function<String, TableFiles> published,
      RowAccount account,
      TableFiles came,
      Snapshots snapshots,
      int seen)
      throws IOException {
    Dataset<Row> events =
        read(published.apply(table.keys()), Side.SEED).union(read(came, Side.CAME));
    Staged staged =
        fold(events, new Fold.Given(shape, snapshots, seen, /* feed= */ null), /* isWhole= */ true);
    staged.counts().carryOver(competing(account), 0, 0);
    if (shape.hasHistory()) {
      TableFiles base = published.apply(table.history());
      TableEdit edit = editHistory(base, staged.get(table.history()), any -> true, any -> false);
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
      Function<String, TableFiles> published,
      RowAccount account,
      Set<Long> went,
      TableFiles came,
      TableFiles all)
      throws IOException {
    TableFiles earlier = published.apply(table.events());
    Supplier<Dataset<Row>> everything = () -> sided(SparkTable.read(spark, earlier), went, came);
    Fold.Given given = Fold.Given.of(table.name(), shape, Snapshots.NONE, everything);
    if (given.feed() != null && given.feed().isChanged()) {
      return Optional.of(whole(all, Snapshots.NONE));
    }
    Dataset<Row> events = sided(ofTouchedGroups(earlier, went, came), went, came);
    Staged staged = fold(events, given, /* isWhole= */ false);
    staged.counts().carryOver(competing(account), account.deleted(), account.stale());
    TableFiles removals = staged.get(REMOVALS).files();
    KeyFiles withRow = new KeyFiles(removals, shape.key().get(0), Optional.of(ROW));
    TableFiles shown = published.apply(table.name());
    TableFiles base = shown.as(table.stored(shown.schema()));
    StagedTable added = staged.get(table.name());
    StagedTable rows = nextRows(base, added, removals, withRow);
    staged.tables().put(table.name(), rows);
    boolean isExact =
        rows.rows() == base.rows() - staged.counts().of(Count.ROWS_GONE) + added.rows();
    if (shape.hasHistory()) {
      TableFiles history = published.apply(table.history());
      StagedTable fresh = staged.get(table.history());
      KeyFiles withClosed = new KeyFiles(removals, shape.key().get(0), Optional.of(CLOSED));
      StagedTable versions =
          editHistory(history, fresh, withRow::mayBeIn, withClosed::mayBeIn)
              .removing(ofVersions(removals));
      staged.tables().put(table.history(), versions);
      isExact &=
          versions.rows()
              == history.rows() - staged.counts().of(Count.VERSIONS_GONE) + fresh.rows();
    }
    return isExact ? Optional.of(staged) : Optional.empty();
  }

  public StagedTable stage(Snapshots snapshots) throws IOException {
    Dataset<Row> rows = snapshots.rows(spark, shape);
    return sink(rows.schema(), table.snapshots()).stage(rows, "listing snapshots");
  }

  private StagedTable nextRows(
      TableFiles base, StagedTable added, TableFiles removals, KeyFiles withRow)
      throws IOException {
    TableEdit edit = new TableEdit(spark, base, added, table.storageOf(table.name()));
    Removal removal = RowMatching.ofKeys(forJoin(removals), shape.key());
    if (table.isInKeyOrder()) {
      base.files().stream().filter(withRow::mayBeIn).forEach(file -> edit.touch(file.name()));
    } else if (removals.rows() > 0) {
      // The statistics of a table with a layout of its own may say nothing of the key.
      RowMatching.touch(edit, forJoin(removals), shape.key());
    }
    Path merged = folder.resolve("_merged").resolve(table.name());
    return table.isInKeyOrder() || table.storage().layout().deletionVectors()
        ? edit.removing(removal)
        : edit.stage((rows, others) -> removal.remaining().apply(rows).union(others), merged);
  }

  /** Returns an edit that touches the files which may lose an open version, or a closed one. */
  private TableEdit editHistory(
      TableFiles base,
      StagedTable added,
      Predicate<DataFile> losesOpen,
      Predicate<DataFile> losesClosed) {
    ValueKind kind = requireNonNull(TableRows.kinds(base).get(ChangeRules.VALID_TO));
    Condition open = Condition.isNull(ChangeRules.VALID_TO, kind);
    Condition closed = Condition.between(ChangeRules.VALID_TO, kind, null, null);
    TableEdit edit = new TableEdit(spark, base, added, table.storageOf(table.history()));
    for (DataFile file : base.files()) {
      Skipping statistics = new Skipping(file);
      if ((statistics.mayHold(open) && losesOpen.test(file))
          || (statistics.mayHold(closed) && losesClosed.test(file))) {
        edit.touch(file.name());
      }
    }
    return edit;
  }

  private Removal ofVersions(TableFiles removals) {
    List<String> key = shape.key();
    List<String> columns = Stream.concat(key.stream(), Stream.of(FROM)).toList();
    Column isLater = functions.col(ChangeRules.VALID_FROM).geq(RowMatching.other(key.size()));
    return Removal.matching(
        RowMatching.asOther(forJoin(removals), columns), RowMatching.sameKey(key).and(isLater));
  }

  private Dataset<Row> forJoin(TableFiles keys) {
    return KeyFiles.joined(SparkTable.read(spark, keys), keys.rows());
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
      return shape.ofGroups(all, keys.union(RowMatching.asOther(gone, key)));
    }
    KeyFiles sought = new KeyFiles(came, key.get(0), Optional.empty());
    TableFiles files = base.with(base.files().stream().filter(sought::mayBeIn).toList());
    return shape.ofGroups(SparkTable.read(spark, files), KeyFiles.joined(keys, came.rows()));
  }

  /** Returns published events and new ones as a fold takes them. */
  private Dataset<Row> sided(Dataset<Row> published, Set<Long> went, TableFiles came) {
    Column side =
        functions
            .when(functions.col(EventShape.PLACE).isInCollection(went), Side.WENT.code())
            .otherwise(Side.STAYED.code());
    return shape.forFold(published, side).union(read(came, Side.CAME));
  }

  private Dataset<Row> read(TableFiles events, Side side) {
    return shape.forFold(SparkTable.read(spark, events), functions.lit(side.code()));
  }

  private Staged fold(Dataset<Row> events, Fold.Given given, boolean isWhole) throws IOException {
    SideBySide<Output, KeyCounts> folded =
        SideBySide.stage(
            shape.sorted(events, isWhole),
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
    return new Staged(tables, KeyCounts.sum(folded.results(), given.snapshots()));
  }

  private Map<Output, TableSink> sinks(boolean isWhole) throws IOException {
    boolean twoPasses = table.contract().closesGaps();
    StructType own = table.contract().schema();
    StructType columns = twoPasses ? RecordColumns.withTrace(own) : table.stored(own);

    Map<Output, TableSink> sinks = new EnumMap<>(Output.class);
    sinks.put(
        Output.ROW,
        twoPasses || table.storage().layout().arrangesRows()
            ? scratch(columns, ".plain")
            : sink(columns, table.name()));
    if (shape.hasHistory()) {
      TableSink versions = sink(shape.history(), table.history());
      sinks.putAll(Map.of(Output.OPEN_VERSION, versions, Output.CLOSED_VERSION, versions));
    }
    if (shape.hasSnapshots()) {
      sinks.put(Output.SEED, sink(shape.seeds(), table.keys()));
    }
    if (!isWhole) {
      StructType removals =
          new StructType(
                  shape.key().stream().map(shape.events()::apply).toArray(StructField[]::new))
              .add(ROW, DataTypes.BooleanType)
              .add(CLOSED, DataTypes.BooleanType)
              .add(FROM, shape.instantType());
      sinks.put(Output.REMOVAL, scratch(removals, REMOVALS));
    }
    return sinks;
  }

  private TableSink sink(StructType columns, String output) throws IOException {
    return new TableSink(spark, columns, table.storageOf(output), folder.resolve(output));
  }

  private TableSink scratch(StructType columns, String suffix) throws IOException {
    return new TableSink(
        spark, columns, Storage.plain(TableFormat.PARQUET), folder.resolve(table.name() + suffix));
  }

  private static long competing(RowAccount account) {
    return account.accepted() + account.duplicates() + account.deleted();
  }
}
