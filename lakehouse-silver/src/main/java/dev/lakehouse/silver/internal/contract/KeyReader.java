package dev.lakehouse.silver.internal.contract;

import com.google.common.base.Suppliers;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.JavaFunction;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.silver.internal.spark.Formula;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.apache.spark.sql.catalyst.InternalRow;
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

  private record Read(int column, ColumnReader reader) {}

  private record Computation(int column, Function<InternalRow, @Nullable Object> sql) {}

  private final Supplier<SqlAnalyzer> analyzer;
  private final List<ColumnRule> columns;
  private final StructType row;
  private final List<Integer> wanted;
  private final List<String> optional;
  private final Set<Integer> planned = new HashSet<>();
  private final List<List<String>> fields = new ArrayList<>();
  private final List<Read> reads = new ArrayList<>();
  private final List<Computation> computations = new ArrayList<>();

  /** Throws for SQL that is wrong, or that calls a function which only a session has. */
  public KeyReader(ContractRules rules, List<String> names, Map<String, JavaFunction> functions)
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

  /** The {@code from} of each field that the columns depend on. */
  public List<List<String>> fields() {
    return fields;
  }

  /**
   * For each of those fields, its type if that decides how it is spelled, and else the null type.
   */
  public List<DataType> types() {
    List<DataType> types = new ArrayList<>();
    for (Read read : reads) {
      DataType type = row.fields()[read.column()].dataType();
      types.add(
          read.reader().isVerbatim() || SqlTypes.holdsBytes(type) ? type : DataTypes.NullType);
    }
    return types;
  }

  private List<@Nullable Object> valuesOf(Texts record) {
    @Nullable Object[] values = new Object[row.size()];
    for (int i = 0; i < reads.size(); i++) {
      String text = record.text().apply(i);
      Read read = reads.get(i);
      if (text != null) {
        values[read.column()] =
            read.reader().tryRead(text, record.notation().apply(i)).orElse(null);
      }
    }
    for (Computation step : computations) {
      try {
        values[step.column()] =
            values[step.column()] == null
                ? step.sql().apply(SparkValues.row(values))
                : values[step.column()];
      } catch (Exception quarantined) {
        values[step.column()] = null;
      }
    }
    return Arrays.asList(wanted.stream().map(column -> values[column]).toArray());
  }

  /**
   * One text for equal values, however they are written. It is empty if all are null, or one that
   * is not optional. What cannot be read or computed is null.
   */
  public Optional<String> keyOf(Texts record) {
    List<@Nullable Object> values = valuesOf(record);
    StringBuilder key = new StringBuilder();
    for (int i = 0; i < values.size(); i++) {
      Object value = values.get(i);
      if (value == null && optional.contains(row.fields()[wanted.get(i)].name())) {
        key.append('-');
        continue;
      }
      if (value == null || !ColumnCheck.isKey(value)) {
        return Optional.empty();
      }
      String text = ValueReaders.display(value, row.fields()[wanted.get(i)].dataType());
      key.append(text.length()).append(':').append(text);
    }
    return Optional.of(key.toString()).filter(any -> values.stream().anyMatch(Objects::nonNull));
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
      computations.add(new Computation(index, formula.compile(row, analyzer.get()).open()));
    }
  }

  private void read(int index, ColumnRule.Reading reading) {
    fields.add(reading.from());
    reads.add(new Read(index, ColumnReader.of(reading, row.fields()[index].dataType())));
  }
}
