package dev.lakehouse.silver.internal.contract;

import com.google.common.base.Suppliers;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.DeclaredFunction;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.silver.internal.spark.Formula;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Reads and computes the key of one record, unmasked and without a Spark session. So an erasure
 * knows it while its file lands.
 */
public final class KeyReader {
  /** A record's texts, in the order of {@link KeyReader#fields}. */
  public record Texts(IntFunction<@Nullable String> text, IntFunction<Notation> notation) {}

  private final Supplier<SqlAnalyzer> analyzer;
  private final List<ColumnRule> columns;
  private final StructType row;
  private final List<Integer> wanted;
  private final List<String> optional;
  private final Set<Integer> planned = new HashSet<>();
  private final List<List<String>> fields = new ArrayList<>();
  private final List<DataType> types = new ArrayList<>();
  private final List<Steps.Read> reads = new ArrayList<>();
  private final List<Steps.Compute> computations = new ArrayList<>();

  /** Throws for SQL that is wrong, or that calls a function which only a session has. */
  public KeyReader(ContractRules rules, List<String> names, Map<String, DeclaredFunction> functions)
      throws SqlProblem {
    analyzer = Suppliers.memoize(() -> SqlFunctions.analyzer().declare(functions));
    columns = rules.columns();
    optional = rules.optionalInKey();
    row = rules.rowSchema();
    wanted = names.stream().flatMap(name -> SqlTypes.indexOf(row, name).stream().boxed()).toList();
    for (int column : wanted) {
      plan(column);
    }
  }

  /**
   * Spells a column that is read in one way, however a file has written it. No value gives no text.
   */
  public static BiFunction<String, Notation, Optional<String>> spellingOf(ColumnRule column) {
    ColumnReader reader = ColumnReader.of(column.reading().orElseThrow(), column.type());
    return (text, notation) ->
        reader
            .tryRead(text, notation)
            .map(value -> Cell.strip(ValueReaders.display(value, column.type())));
  }

  /** The {@code from} of each field that the columns depend on. */
  public List<List<String>> fields() {
    return fields;
  }

  /**
   * For each of those fields, its type if that decides how it is spelled, and else the null type.
   */
  public List<DataType> types() {
    return types;
  }

  private @Nullable Object[] valuesOf(Texts record) {
    @Nullable Object[] values = new Object[row.size()];
    for (Steps.Read read : reads) {
      String text = record.text().apply(read.inputIndex());
      if (text != null) {
        values[read.index()] =
            read.reader().tryRead(text, record.notation().apply(read.inputIndex())).orElse(null);
      }
    }
    for (Steps.Compute step : computations) {
      try {
        if (values[step.index()] == null) {
          values[step.index()] = step.sql().apply(SparkValues.row(values));
        }
      } catch (Exception quarantined) {
        values[step.index()] = null;
      }
    }
    return values;
  }

  /**
   * One text for equal values, however they are written. It is empty if all are null, or one that
   * is not optional. What cannot be read or computed is null.
   */
  public Optional<String> keyOf(Texts record) {
    @Nullable Object[] values = valuesOf(record);
    StringBuilder key = new StringBuilder();
    for (int column : wanted) {
      Object value = values[column];
      if (value == null && optional.contains(row.fields()[column].name())) {
        key.append('-');
        continue;
      }
      if (value == null || !ColumnCheck.isKey(value)) {
        return Optional.empty();
      }
      String text = ValueReaders.display(value, row.fields()[column].dataType());
      key.append(text.length()).append(':').append(text);
    }
    return Optional.of(key.toString())
        .filter(any -> wanted.stream().anyMatch(column -> values[column] != null));
  }

  private void plan(int index) throws SqlProblem {
    if (!planned.add(index)) {
      return;
    }
    DataType type = row.fields()[index].dataType();
    if (index >= columns.size()) {
      read(
          index,
          ColumnRule.Reading.of(
              row.fields()[index].name(), /* trims= */ false, /* isExact= */ false));
      return;
    }
    ColumnRule column = columns.get(index);
    column.reading().ifPresent(reading -> read(index, reading));
    Optional<String> sql = column.sql().or(column::backfill);
    if (sql.isPresent()) {
      Formula formula = Formula.value(sql.get(), type, row, analyzer.get());
      for (int input : formula.reads()) {
        plan(input);
      }
      computations.add(
          new Steps.Compute(index, column.sql().isEmpty(), formula.compile(row, analyzer.get())));
    }
  }

  private void read(int index, ColumnRule.Reading reading) {
    fields.add(reading.from());
    DataType type = row.fields()[index].dataType();
    ColumnReader reader = ColumnReader.of(reading, type);
    reads.add(new Steps.Read(index, reads.size(), reader));
    types.add(reader.isVerbatim() || SqlTypes.holdsBytes(type) ? type : DataTypes.NullType);
  }
}
