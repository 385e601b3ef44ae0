package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Whether a judged record has the values that a trace asks for. A quarantined one may have them
 * only as text.
 */
public record RecordMatch(List<Wanted> values) implements Serializable {
  /**
   * One value.
   *
   * @param column its position among the contract's columns, then file and line
   * @param typed null if the text is no value of the column's type
   */
  record Wanted(int column, String text, @Nullable Object typed) implements Serializable {}

  /** Throws for a column that the table lacks. */
  public static RecordMatch of(Trace trace, ValidatedRow shape, String table) {
    List<Wanted> values = new ArrayList<>();
    for (Map.Entry<String, String> asked : trace.where().entrySet()) {
      String name = asked.getKey();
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
      String text = asked.getValue();
      values.add(
          new Wanted(column, text, text.isEmpty() ? null : typed(text, shape.typeOf(column))));
    }
    return new RecordMatch(values);
  }

  public boolean accepts(InternalRow record, Object[] row, Steps steps) {
    return values.stream().allMatch(wanted -> accepts(wanted, record, row[wanted.column()], steps));
  }

  private static boolean accepts(
      Wanted wanted, InternalRow record, @Nullable Object value, Steps steps) {
    if (wanted.column() < steps.width()
        && !record.isNullAt(steps.records().fieldIndex(RecordColumns.PROBLEM))) {
      // It could not be split, so any word of it may be the value.
      String raw = record.getString(steps.records().fieldIndex(RecordColumns.RAW));
      return !wanted.text().isEmpty()
          && raw.contains(wanted.text())
          && Pattern.compile(
                  "(?<![\\p{L}\\p{N}])" + Pattern.quote(wanted.text()) + "(?![\\p{L}\\p{N}])")
              .matcher(raw)
              .find();
    }
    if (wanted.text().isEmpty()) {
      return value == null;
    }
    DataType type = steps.validated().typeOf(wanted.column());
    if (value != null && Comparisons.same(value, wanted.typed(), type)) {
      return true;
    }
    return steps.reads().stream()
        .filter(read -> read.index() == wanted.column() && !record.isNullAt(read.inputIndex()))
        .map(read -> record.get(read.inputIndex(), DataTypes.StringType))
        .map(
            cell ->
                cell instanceof UTF8String
                    ? cell.toString().strip()
                    : ValueReaders.display(cell, type))
        .anyMatch(wanted.text()::equals);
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
