package dev.lakehouse.gold.internal.sql;

import com.google.common.base.Throwables;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.QueryShape;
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
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a query's published result up to date from the data files that one input has lost and
 * gained. Groups are computed again, never adjusted: a sum of doubles cannot be undone.
 *
 * @param inputs all of them, as they are now
 * @param changed the name of the one that {@code change} is of
 * @param smallBytes a smaller table is written whole, which keeps its order and saves a job
 */
record SqlUpdate(
    SparkSession spark,
    GoldTable table,
    TableFiles published,
    Map<String, Dataset<Row>> inputs,
    String changed,
    FileChange change,
    long smallBytes) {
  private static final Logger LOG = LoggerFactory.getLogger(SqlUpdate.class);

  static final long SMALL_BYTES = 4L << 20;

  /** With more touched groups, computing all is as quick. */
  private static final int MOST_GROUPS = 100_000;

  /** A column with more values is held to their range alone. */
  private static final int MOST_LISTED = 2_000;

  /**
   * Empty if the table must be built, or if that is less work.
   *
   * @param rows in the changed input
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
      List<String> keys = QueryShape.of(all, changed).keys();
      boolean onlyAdds = keys.isEmpty() && change.removed().files().isEmpty();
      if (!onlyAdds && 2 * change.rows() > rows) {
        return giveUp("much of " + changed + " was written again");
      }
      return keys.isEmpty() ? byRow(folder) : byGroup(all, keys, folder);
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

  private Optional<StagedTable> byRow(Path folder) throws IOException {
    Dataset<Row> gained = over(SparkTable.read(spark, change.added()));
    Optional<StagedTable> gone = Optional.empty();
    if (!change.removed().files().isEmpty()) {
      Optional<String> obstacle = RowMatching.obstacle(published.schema());
      if (obstacle.isPresent()) {
        return giveUp(obstacle.get());
      }
      Dataset<Row> lost = over(SparkTable.read(spark, change.removed()));
      gone = Optional.of(part(RowMatching.subtract(lost, gained), folder.resolve("gone")));
      gained = RowMatching.subtract(gained, lost);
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

  private Optional<StagedTable> byGroup(Dataset<Row> all, List<String> keys, Path folder)
      throws IOException, QueryShape.Obstacle {
    Dataset<Row> touching =
        over(
            SparkTable.read(spark, change.removed()).union(SparkTable.read(spark, change.added())));
    Column[] columns = keys.stream().map(this::asStored).toArray(Column[]::new);
    Dataset<Row> groups =
        QueryShape.of(touching, changed).allGroups(spark).select(columns).distinct();
    List<InternalRow> found =
        Tasks.collect(groups.limit(MOST_GROUPS + 1), "finding the touched groups");
    if (found.size() > MOST_GROUPS || published.files().isEmpty()) {
      return giveUp("very many of its groups change, or it had none");
    }
    // The condition may hold for a few more groups.
    Column touched =
        IntStream.range(0, columns.length)
            .mapToObj(i -> among(columns[i], found, i, groups.schema().fields()[i].dataType()))
            .reduce(Column::and)
            .orElseThrow();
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

  /** Spark carries the range down to the input, whose statistics then skip files. */
  private static Column among(Column key, List<InternalRow> rows, int index, DataType type) {
    NavigableSet<Object> values = new TreeSet<>(SparkValues.order(type));
    rows.stream()
        .filter(row -> !row.isNullAt(index))
        .forEach(row -> values.add(row.get(index, type)));
    Column condition =
        values.isEmpty()
            ? functions.lit(false)
            : key.between(
                SparkValues.literal(values.first(), type),
                SparkValues.literal(values.last(), type));
    if (values.size() > 1 && values.size() <= MOST_LISTED) {
      condition =
          condition.and(
              key.isin(values.stream().map(value -> SparkValues.literal(value, type)).toArray()));
    }
    return rows.stream().anyMatch(row -> row.isNullAt(index))
        ? condition.or(key.isNull())
        : condition;
  }

  /** A partition's folder cannot tell empty text from null. */
  private Column asStored(String key) {
    Column column = SqlTypes.column(key);
    return published.partitionBy().contains(key)
            && published.schema().apply(key).dataType().equals(DataTypes.StringType)
        ? functions.nullif(column, functions.lit(""))
        : column;
  }

  /** The query's result if the changed input had only these rows. */
  private Dataset<Row> over(Dataset<Row> rows) {
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>(inputs);
    tables.put(changed, rows);
    return table.parsed().in(spark, tables);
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
