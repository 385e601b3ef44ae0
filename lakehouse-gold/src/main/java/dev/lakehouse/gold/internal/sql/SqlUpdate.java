package dev.lakehouse.gold.internal.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.QueryShape;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.FileChange;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a query's published result up to date from the data files that its inputs have lost and
 * gained. Groups are computed again, never adjusted: a sum of doubles cannot be undone.
 *
 * @param inputs all of them, as they are now
 * @param changed the versions of those that have changed, whose columns have not
 * @param smallBytes a smaller table is written whole, which keeps its order and saves a job
 */
record SqlUpdate(
    SparkSession spark,
    GoldTable table,
    TableFiles published,
    Map<String, Dataset<Row>> inputs,
    Map<String, Change.Versions> changed,
    long smallBytes) {
  private static final Logger LOG = LoggerFactory.getLogger(SqlUpdate.class);

  static final long SMALL_BYTES = 4L << 20;

  /** With more touched keys, computing all is as quick. */
  private static final int MOST_KEYS = 100_000;

  private static final int MOST_KEY_COLUMNS = 16;

  /**
   * Empty if the table must be built, or if that is less work.
   *
   * @param rows in all inputs together
   */
  Optional<StagedTable> stage(long rows, Path folder) throws IOException {
    try {
      Dataset<Row> all = table.parsed().in(spark, inputs);
      if (!SqlTypes.stored(all.schema())
          .catalogString()
          .equals(published.schema().catalogString())) {
        // Another version of Spark can give the same query other types.
        return giveUp("its columns have changed");
      }
      List<List<String>> keysByInput = new ArrayList<>();
      Map<String, FileChange> changes = new LinkedHashMap<>();
      for (Map.Entry<String, Change.Versions> input : changed.entrySet()) {
        keysByInput.add(QueryShape.of(all, input.getKey()).keys());
        changes.put(
            input.getKey(),
            FileChange.between(input.getValue().before(), input.getValue().after()).orElseThrow());
      }
      keysByInput.removeIf(List::isEmpty);
      boolean onlyAdds =
          keysByInput.isEmpty()
              && changes.values().stream().allMatch(change -> change.removed().files().isEmpty());
      if (!onlyAdds
          && (2 * changes.values().stream().mapToLong(FileChange::rows).sum() > rows
              || !narrow(changes, keysByInput.isEmpty(), folder))) {
        return giveUp("much of an input was written again");
      }
      if (keysByInput.isEmpty()) {
        return byRow(changes, folder);
      }
      List<String> keys =
          keysByInput.get(0).stream()
              .filter(key -> keysByInput.stream().allMatch(others -> others.contains(key)))
              .limit(MOST_KEY_COLUMNS)
              .toList();
      return keys.isEmpty()
          ? giveUp("no column tells for all its inputs which rows their changes reach")
          : byKey(all, keys, changes, folder);
    } catch (QueryShape.Obstacle obstacle) {
      return giveUp("its query has " + obstacle.getMessage());
    } catch (Exception e) {
      // A condition that is carried down to the input meets rows that a join would have left out.
      if (Throwables.getCausalChain(e).stream().noneMatch(SqlProblem::isAboutAValue)) {
        throw e;
      }
      return giveUp("its SQL fails on a value");
    }
  }

  /**
   * A small table is written again whole when one of its rows changes, and each of its rows may be
   * joined to many. So this cuts such a change down to the rows that differ. False if those are
   * still too many. Row by row, one that goes is too many, since what it was joined to is likely to
   * lie in every file of the result.
   */
  private boolean narrow(Map<String, FileChange> changes, boolean isByRow, Path folder)
      throws IOException {
    for (Map.Entry<String, FileChange> input : changes.entrySet()) {
      FileChange change = input.getValue();
      long rows = requireNonNull(changed.get(input.getKey())).after().rows();
      if (2 * change.rows() > rows && !change.removed().files().isEmpty()) {
        if (RowMatching.obstacle(change.added().schema()).isPresent()) {
          return false;
        }
        Path own = folder.resolve("_differing").resolve(input.getKey());
        input.setValue(
            new FileChange(
                without(change.removed(), change.added(), own.resolve("gone")),
                without(change.added(), change.removed(), own.resolve("came"))));
        if (2 * input.getValue().rows() > Math.min(rows, published.rows())
            || (isByRow && input.getValue().removed().rows() > 0)) {
          return false;
        }
      }
    }
    return true;
  }

  private TableFiles without(TableFiles rows, TableFiles others, Path folder) throws IOException {
    return new TableSink(spark, rows.schema(), Storage.plain(TableFormat.PARQUET), folder)
        .stage(
            RowMatching.subtract(SparkTable.read(spark, rows), SparkTable.read(spark, others)),
            table.name())
        .files();
  }

  /** Returns the {@link QueryShape#reach} of some rows of each change. Empty if there are none. */
  private Optional<Dataset<Row>> reach(
      Map<String, FileChange> changes,
      Function<FileChange, Stream<TableFiles>> sides,
      Column... columns)
      throws QueryShape.Obstacle {
    ChangeSteps steps =
        new ChangeSteps(
            spark, table.parsed(), inputs, Maps.transformValues(changed, Change.Versions::before));
    List<Dataset<Row>> parts = new ArrayList<>();
    for (Map.Entry<String, FileChange> input : changes.entrySet()) {
      List<TableFiles> rows =
          sides.apply(input.getValue()).filter(files -> files.rows() > 0).toList();
      if (!rows.isEmpty()) {
        parts.add(steps.reach(input.getKey(), rows).select(columns));
      }
    }
    return parts.stream().reduce(Dataset::union);
  }

  private Optional<StagedTable> byRow(Map<String, FileChange> changes, Path folder)
      throws IOException, QueryShape.Obstacle {
    Dataset<Row> gained =
        reach(changes, change -> Stream.of(change.added()), functions.col("*"))
            .orElseGet(this::noRows);
    Optional<Dataset<Row>> lost =
        reach(changes, change -> Stream.of(change.removed()), functions.col("*"));
    Optional<StagedTable> gone = Optional.empty();
    if (lost.isPresent()) {
      Optional<String> obstacle = RowMatching.obstacle(published.schema());
      if (obstacle.isPresent()) {
        return giveUp(obstacle.get());
      }
      gone = Optional.of(part(RowMatching.subtract(lost.get(), gained), folder.resolve("gone")));
      gained = RowMatching.subtract(gained, lost.get());
    }
    StagedTable came = part(gained, folder.resolve("came"));
    long leaving = gone.map(StagedTable::rows).orElse(0L);
    TableEdit edit = new TableEdit(spark, published, came, table.storage());
    TableLayout layout = table.storage().layout();
    if (came.rows() + leaving > 0
        && (layout.files().isPresent() || (layout.ordersRows() && isSmall()))) {
      published.files().forEach(file -> edit.touch(file.name()));
    }
    StagedTable result = RowMatching.exchange(spark, edit, gone, folder.resolve(table.name()));
    return result.rows() == published.rows() - leaving + came.rows()
        ? Optional.of(result)
        : giveUp("it does not have the rows that are to go");
  }

  private Optional<StagedTable> byKey(
      Dataset<Row> all, List<String> keys, Map<String, FileChange> changes, Path folder)
      throws IOException, QueryShape.Obstacle {
    Column[] columns = keys.stream().map(this::asStored).toArray(Column[]::new);
    Dataset<Row> reached =
        reach(changes, change -> Stream.of(change.removed(), change.added()), columns)
            .orElseGet(() -> noRows().select(columns));
    List<InternalRow> found =
        Tasks.collect(reached.distinct().limit(MOST_KEYS + 1), "finding the touched keys");
    if (found.size() > MOST_KEYS || published.files().isEmpty()) {
      return giveUp("very many of its rows change, or it had none");
    }
    Column touched = KeyCondition.of(columns, found, reached.schema());
    StagedTable none =
        new TableSink(spark, published.schema(), table.storage(), folder.resolve("came"))
            .staged(List.of());
    TableEdit edit = new TableEdit(spark, published, none, table.storage());
    if (isSmall() || table.storage().layout().files().isPresent()) {
      published.files().forEach(file -> edit.touch(file.name()));
    } else {
      edit.touchWhere(any -> true, old -> old.where(touched).select(SparkTable.FILE).distinct());
      // New groups join the smallest file, so that such files do not pile up.
      edit.touch(
          Collections.min(published.files(), Comparator.comparingLong(DataFile::bytes)).name());
    }
    return Optional.of(
        edit.stage(
            (old, nothing) ->
                gathered(
                    old.where(functions.not(touched.eqNullSafe(true))).union(all.where(touched))),
            folder.resolve(table.name())));
  }

  /** A partition's folder cannot tell empty text from null. */
  private Column asStored(String key) {
    Column column = SqlTypes.column(key);
    return published.partitionBy().contains(key)
            && published.schema().apply(key).dataType().equals(DataTypes.StringType)
        ? functions.nullif(column, functions.lit(""))
        : column;
  }

  private Dataset<Row> noRows() {
    return SparkTable.read(spark, published.with(List.of()));
  }

  private StagedTable part(Dataset<Row> rows, Path folder) throws IOException {
    Storage storage = table.storage().forPart();
    return new TableSink(spark, published.schema(), storage, folder)
        .stage(Layouts.arrange(gathered(rows), storage.layout()), table.name());
  }

  private Dataset<Row> gathered(Dataset<Row> rows) {
    return table.storage().layout().arrangesRows() ? rows : rows.hint("rebalance");
  }

  private boolean isSmall() {
    return published.bytes() < smallBytes;
  }

  private Optional<StagedTable> giveUp(String reason) {
    LOG.info("Computing {} whole, because {}", table.name(), reason);
    return Optional.empty();
  }
}
