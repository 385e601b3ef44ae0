package dev.lakehouse.core.internal.table.layout;

import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** A count and a hash of a table's rows, whatever their order and their files. */
public record RowDigest(long rows, @Nullable BigDecimal hash) {
  private static final String MICROS = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS";

  /** Takes one job, which reads only these columns. */
  public static RowDigest of(SparkSession spark, TableFiles table, List<StructField> columns) {
    Column[] values = columns.stream().flatMap(RowDigest::partsOf).toArray(Column[]::new);
    Row sums =
        SparkTable.read(spark, table)
            .agg(
                functions.count("*"),
                functions.sum(functions.xxhash64(values).cast("decimal(20,0)")))
            .head();
    return new RowDigest(sums.getLong(0), sums.getDecimal(1));
  }

  /** Spark's hash passes over nulls, also inside a value, and takes -0.0 for 0.0. */
  private static Stream<Column> partsOf(StructField field) {
    Column column = SqlTypes.column(field.name());
    DataType type = field.dataType();
    if (!SqlTypes.isSimple(type) && !type.equals(DataTypes.BinaryType)) {
      return Stream.of(
          column.isNull(),
          functions.to_json(
              column,
              Map.of(
                  "timestampFormat",
                  MICROS,
                  "timestampNTZFormat",
                  MICROS,
                  "ignoreNullFields",
                  "false")));
    }
    return SqlTypes.holdsFloats(type)
        ? Stream.of(
            column.isNull(),
            column,
            functions.when(column.equalTo(0), column.cast(DataTypes.StringType)))
        : Stream.of(column.isNull(), column);
  }
}
