package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Whether a judged record has a value that a trace asks for. A quarantined one may have it only as
 * text.
 *
 * @param column its position among the contract's columns, then file and line
 * @param typed null if the text is no value of the column's type
 */
public record RecordMatch(int column, String text, @Nullable Object typed) implements Serializable {

  /** Throws for a column that the table lacks. */
  public static RecordMatch of(String name, String text, ValidatedRow shape, String table) {
    int column = SqlTypes.indexOf(shape.traced(), name).orElse(-1);
    if (column < 0) {
      throw LakehouseException.invalid(
          "Table "
              + Words.quote(table)
              + " has no column "
              + Words.quote(name)
              + ". "
              + Suggestions.among(name, List.of(shape.traced().fieldNames())));
    }
    return new RecordMatch(column, text, text.isEmpty() ? null : typed(text, shape.typeOf(column)));
  }

  public boolean accepts(InternalRow record, Object[] row, Steps steps) {
    Object value = row[column];
    if (column < steps.width()
        && !record.isNullAt(steps.records().fieldIndex(RecordColumns.PROBLEM))) {
      // It could not be split, so any word of it may be the value.
      String raw = record.getString(steps.records().fieldIndex(RecordColumns.RAW));
      return !text.isEmpty()
          && raw.contains(text)
          && Pattern.compile("(?<![\\p{L}\\p{N}])" + Pattern.quote(text) + "(?![\\p{L}\\p{N}])")
              .matcher(raw)
              .find();
    }
    if (text.isEmpty()) {
      return value == null;
    }
    DataType type = steps.validated().typeOf(column);
    if (value != null && Comparisons.same(value, typed, type)) {
      return true;
    }
    return steps.reads().stream()
        .filter(read -> read.index() == column && !record.isNullAt(read.inputIndex()))
        .map(read -> record.get(read.inputIndex(), DataTypes.StringType))
        .map(
            cell ->
                cell instanceof UTF8String
                    ? cell.toString().strip()
                    : ValueReaders.display(cell, type))
        .anyMatch(text::equals);
  }

  private static @Nullable Object typed(String text, DataType type) {
    try {
      Object value =
          SqlTypes.isSimple(type)
              ? SparkValues.cast(UTF8String.fromString(text), DataTypes.StringType, type)
              : null;
      // The cast rounds.
      return value instanceof Decimal decimal
              && decimal.toJavaBigDecimal().compareTo(new BigDecimal(text.strip())) != 0
          ? null
          : value;
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException onlyText) {
      return null;
    }
  }
}
