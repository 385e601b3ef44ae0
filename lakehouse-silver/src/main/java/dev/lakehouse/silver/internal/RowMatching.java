package dev.lakehouse.silver.internal;

import static org.apache.spark.sql.functions.col;

import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Finds the rows of a committed table that equal others, in all their columns or in some. */
final class RowMatching {
  /** For {@link TableEdit#baseWithFile}. */
  static final String FILE = Judged.PREFIX + "data_file";

  private static final String OTHER = Judged.PREFIX + "other_";

  private RowMatching() {}

  /**
   * Marks the files that hold rows which went, and returns the step that takes those out.
   *
   * @param identity the columns that tell rows apart. Without any, each row that went takes out one
   *     equal row
   */
  static UnaryOperator<Dataset<Row>> subtract(
      SparkSession spark, TableEdit edit, StagedTable gone, List<String> identity) {
    Dataset<Row> rows = SparkTable.read(spark, gone.files());
    List<String> columns = identity.isEmpty() ? List.of(rows.columns()) : identity;
    Column same = allEqual(columns);
    edit.baseWithFile(FILE)
        .join(asOther(rows, columns), same, "left_semi")
        .select(FILE)
        .distinct()
        .collectAsList()
        .forEach(file -> edit.touch(file.getString(0)));
    return old ->
        identity.isEmpty()
            ? old.exceptAll(rows)
            : old.join(asOther(rows, columns), same, "left_anti");
  }

  /** These columns, named by their position, so that the sides of a join share no name. */
  static Dataset<Row> asOther(Dataset<Row> rows, List<String> columns) {
    return rows.select(
        IntStream.range(0, columns.size())
            .mapToObj(i -> SqlTypes.column(columns.get(i)).as(OTHER + i))
            .toArray(Column[]::new));
  }

  static Column allEqual(List<String> columns) {
    // Inside a struct null equals null, and a wide table makes no deep expression.
    return columns.size() == 1
        ? SqlTypes.column(columns.get(0)).eqNullSafe(col(OTHER + 0))
        : ownStruct(columns).equalTo(otherStruct(0, columns.size()));
  }

  static Column ownStruct(List<String> columns) {
    return struct(columns.size(), i -> SqlTypes.column(columns.get(i)));
  }

  /** {@code size} of the columns that {@link #asOther} gives, from position {@code first} on. */
  static Column otherStruct(int first, int size) {
    return struct(size, i -> col(OTHER + (first + i)));
  }

  /** The fields get the same names on both sides, so that the structs have one type. */
  private static Column struct(int size, IntFunction<Column> field) {
    return functions.struct(
        IntStream.range(0, size).mapToObj(i -> field.apply(i).as("c" + i)).toArray(Column[]::new));
  }
}
