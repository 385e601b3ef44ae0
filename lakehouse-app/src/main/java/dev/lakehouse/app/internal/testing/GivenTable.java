package dev.lakehouse.app.internal.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.step.TableKind;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Stands in for a table whose rows a test gives. No contract or query is applied to them. */
record GivenTable(String name, String layer, StructType schema, List<ObjectNode> rows)
    implements Table, TableKind, TableBuilder {
  @Override
  public ImmutableList<String> inputs() {
    return ImmutableList.of();
  }

  @Override
  public Storage storage() {
    return Storage.plain(TableFormat.PARQUET);
  }

  @Override
  public Expectations expectations() {
    return Expectations.NONE;
  }

  @Override
  public String digest() {
    return rows.toString();
  }

  @Override
  public Step plan(TableRecord previous, Map<String, Change> inputs) {
    return Step.build("its rows are given");
  }

  @Override
  public Optional<TableBuilder> check(
      Map<String, StructType> schemas,
      Predicate<String> isRepeatable,
      SqlAnalyzer analyzer,
      ConfigLocation location) {
    return Optional.of(this);
  }

  @Override
  public Map<String, StructType> schemas() {
    return Map.of(name, schema);
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }

  /** Its files also have a file and a line for each row, which a window needs. */
  @Override
  public StepResult stage(Step step, StepContext context) throws IOException {
    Path folder = context.staging().resolve(name);
    StagedTable staged =
        StagedTable.empty(TableFormat.PARQUET, schema, Files.createDirectories(folder));
    if (!rows.isEmpty()) {
      StructType traced = RecordColumns.withTrace(schema);
      List<InternalRow> values = IntStream.range(0, rows.size()).mapToObj(this::rowAt).toList();
      staged =
          new TableSink(context.spark(), traced, storage(), folder)
              .stage(
                  Sessions.dataset(
                      context.spark(),
                      Sessions.context(context.spark()).parallelize(values, 1),
                      traced),
                  name)
              .showing(schema.size());
    }
    return new StepResult(List.of(staged), null, null);
  }

  private InternalRow rowAt(int index) {
    String subject = "Row " + (index + 1) + " that is given for " + Words.quote(name);
    @Nullable Object[] values =
        Arrays.copyOf(fieldsOf(rows.get(index), schema, subject), schema.size() + 2);
    values[schema.size()] = UTF8String.fromString("given");
    values[schema.size() + 1] = index + 1L;
    return SparkValues.row(values);
  }

  private static @Nullable Object[] fieldsOf(JsonNode row, StructType columns, String subject) {
    @Nullable Object[] values = new Object[columns.size()];
    for (Map.Entry<String, JsonNode> field : row.properties()) {
      String key = field.getKey();
      int at = SqlTypes.indexOf(columns, key).orElse(-1);
      if (at < 0) {
        String others = Suggestions.among(key, List.of(columns.fieldNames()));
        throw LakehouseException.invalid(
            subject + " has " + Words.quote(key) + ", which is no column of it. " + others);
      }
      values[at] = valueOf(field.getValue(), columns.fields()[at].dataType(), subject);
    }
    return values;
  }

  private static @Nullable Object valueOf(JsonNode value, DataType type, String subject) {
    if (value.isNull()) {
      return null;
    }
    if (type instanceof StructType struct && value.isObject()) {
      return SparkValues.row(fieldsOf(value, struct, subject));
    }
    if (type instanceof ArrayType array && value.isArray()) {
      return SparkValues.array(
          Streams.stream(value).map(item -> valueOf(item, array.elementType(), subject)).toArray());
    }
    if (type instanceof MapType map && value.isObject()) {
      return SparkValues.map(
          value.properties().stream()
              .map(entry -> valueOf(new TextNode(entry.getKey()), map.keyType(), subject))
              .toArray(),
          Streams.stream(value).map(item -> valueOf(item, map.valueType(), subject)).toArray());
    }
    String text = value.isContainerNode() ? value.toString() : value.asText();
    String problem =
        "%s has %s, which is no %s. To try the contract on it, give it to the table's source."
            .formatted(subject, Words.quote(text), type.simpleString());
    if (!SqlTypes.isSimple(type) && !type.equals(DataTypes.BinaryType)) {
      throw LakehouseException.invalid(problem);
    }
    try {
      return type.equals(DataTypes.BinaryType)
          ? Base64.getDecoder().decode(text)
          : SparkValues.fromText(text, type);
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      throw LakehouseException.invalid(problem);
    }
  }
}
