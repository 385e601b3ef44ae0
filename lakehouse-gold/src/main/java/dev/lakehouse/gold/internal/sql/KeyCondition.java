package dev.lakehouse.gold.internal.sql;

import dev.lakehouse.core.internal.spark.SparkValues;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Selects the rows with some keys, in a way that Spark can carry down to a query's inputs. */
final class KeyCondition {
  /** A column with more values is held to their range alone, unless it has the most of all. */
  private static final int MOST_LISTED = 2_000;

  private KeyCondition() {}

  /** Returns a condition that holds for these keys, and maybe for a few more. */
  static Column of(Column[] columns, List<InternalRow> keys, StructType schema) {
    List<NavigableSet<Object>> values = new ArrayList<>();
    for (StructField field : schema.fields()) {
      int index = values.size();
      values.add(
          keys.stream()
              .filter(key -> !key.isNullAt(index))
              .map(key -> key.get(index, field.dataType()))
              .collect(
                  Collectors.toCollection(
                      () -> new TreeSet<>(SparkValues.order(field.dataType())))));
    }
    int longest = values.indexOf(Collections.max(values, Comparator.comparingInt(Set::size)));
    return IntStream.range(0, columns.length)
        .mapToObj(
            i -> {
              NavigableSet<Object> own = values.get(i);
              Column condition =
                  among(
                      columns[i],
                      own,
                      schema.fields()[i].dataType(),
                      own.size() <= MOST_LISTED || i == longest);
              return keys.stream().anyMatch(key -> key.isNullAt(i))
                  ? condition.or(columns[i].isNull())
                  : condition;
            })
        .reduce(Column::and)
        .orElseThrow();
  }

  /** Spark carries the range down to the inputs, whose statistics then skip files. */
  private static Column among(
      Column column, NavigableSet<Object> values, DataType type, boolean lists) {
    if (values.isEmpty()) {
      return functions.lit(false);
    }
    Column range =
        column.between(
            SparkValues.literal(values.first(), type), SparkValues.literal(values.last(), type));
    return lists && values.size() > 1 ? range.and(SparkValues.isIn(column, values)) : range;
  }
}
