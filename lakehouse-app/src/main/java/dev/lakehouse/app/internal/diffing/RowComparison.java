package dev.lakehouse.app.internal.diffing;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.spark.Parcel;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.FileChange;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Compares two versions of a table in some columns. It reads only the data files that differ.
 *
 * @param key the positions among the columns of those that make the key
 * @param mostInMemory up to so many cells are compared without Spark
 */
record RowComparison(
    List<String> columns, List<Integer> key, Supplier<SparkSession> sessions, long mostInMemory) {
  static final long USUAL_IN_MEMORY = 2_000_000;
  private static final int FIRST_ROWS = 3;
  private static final StructType TAGGED =
      new StructType()
          .add("hash", DataTypes.LongType)
          .add("times", DataTypes.LongType)
          .add("cells", DataTypes.createArrayType(DataTypes.StringType));

  RowDiff of(TableFiles before, TableFiles after) throws IOException {
    FileChange change = FileChange.between(before, after).orElse(new FileChange(before, after));
    RowDiff diff = new RowDiff(columns, Ints.toArray(key));
    if (change.removed().rows() == 0 || change.added().rows() == 0 || columns.isEmpty()) {
      long unreadRemoved = change.removed().rows() - take(change.removed(), -1, FIRST_ROWS, diff);
      diff.settle();
      long unreadAdded = change.added().rows() - take(change.added(), 1, FIRST_ROWS, diff);
      diff.settle();
      diff.countUnread(-unreadRemoved);
      diff.countUnread(unreadAdded);
    } else if (change.rows() * columns.size() <= mostInMemory) {
      take(change.removed(), -1, Long.MAX_VALUE, diff);
      take(change.added(), 1, Long.MAX_VALUE, diff);
      diff.settle();
    } else {
      inSpark(change).forEach(diff::add);
    }
    return diff;
  }

  /** Gives the number of rows that it took. */
  private long take(TableFiles files, int sign, long most, RowDiff diff) throws IOException {
    long taken = 0;
    if (files.rows() > 0 && !columns.isEmpty()) {
      try (Rows rows = TableRows.of(files, Search.all(TableRows.kinds(files)).select(columns))) {
        for (List<@Nullable Object> row; taken < most && (row = rows.next()) != null; taken++) {
          diff.take(texts(row), sign);
        }
      }
    }
    return taken;
  }

  /**
   * Sorting by a hash brings each key's rows together, so a task holds those of one key at a time.
   */
  private List<RowDiff> inSpark(FileChange change) {
    List<String> names = new ArrayList<>(columns);
    int[] positions = Ints.toArray(key);
    return tagged(change.removed(), -1)
        .union(tagged(change.added(), 1))
        .repartition(functions.col("hash"))
        .sortWithinPartitions("hash")
        .javaRDD()
        .mapPartitions(
            rows -> {
              RowDiff diff = new RowDiff(names, positions);
              long hash = 0;
              while (rows.hasNext()) {
                Row row = rows.next();
                if (row.getLong(0) != hash) {
                  diff.settle();
                  hash = row.getLong(0);
                }
                diff.take(new ArrayList<@Nullable String>(row.<String>getList(2)), row.getLong(1));
              }
              diff.settle();
              return List.of(new Parcel<>(diff)).iterator();
            })
        .collect()
        .stream()
        .map(Parcel::content)
        .toList();
  }

  private Dataset<Row> tagged(TableFiles files, long sign) {
    int[] positions = Ints.toArray(key);
    MapFunction<Row, Row> tag =
        row -> {
          List<@Nullable String> cells = texts(SparkRows.cellsOf(row));
          return RowFactory.create(
              RowDiff.hash(RowDiff.keyOf(cells, positions)), sign, cells.toArray(new String[0]));
        };
    return SparkTable.read(sessions.get(), files)
        .select(columns.stream().map(SqlTypes::column).toArray(Column[]::new))
        .map(tag, Encoders.row(TAGGED));
  }

  private static List<@Nullable String> texts(List<@Nullable Object> row) {
    List<@Nullable String> texts = new ArrayList<>(row.size());
    row.forEach(value -> texts.add(value == null ? null : Cells.text(value)));
    return texts;
  }
}
