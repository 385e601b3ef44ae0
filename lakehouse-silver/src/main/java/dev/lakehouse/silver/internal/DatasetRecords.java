package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.text.Words.quote;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;

/** Makes records like those of bronze out of any dataset, for a contract to judge. */
public record DatasetRecords(Dataset<Row> input, ConfigLocation location) {
  private static final int RAW_CHARACTERS = 1000;

  /** A column of the dataset as text, and how that writes its values. */
  private record Text(Column cells, Notation notation) {}

  /** Throws with every mistake that has been reported, and each column or table that is missing. */
  public Dataset<Row> forContract(ContractPlan plan) {
    List<Column> records = new ArrayList<>();
    StringBuilder notations = new StringBuilder();
    for (ColumnRule column : plan.rules().columns()) {
      if (column.reading().isPresent()) {
        Text text = bind(column, column.reading().get());
        records.add(text.cells().as(column.name()));
        notations.append(text.notation().code());
      }
    }
    plan.checkReferences(this::schemaOf);
    location.throwIfAnyMistake();
    records.addAll(recordColumns());
    records.add(lit(notations.toString()).as(RecordColumns.NOTATION));
    return input.select(records.toArray(Column[]::new));
  }

  private Optional<StructType> schemaOf(String table) {
    SparkSession spark = input.sparkSession();
    if (!spark.catalog().tableExists(table)) {
      location.report(
          "\"references\" names "
              + quote(table)
              + ", which is no table or view of the session. Register it, as with createOrReplaceTempView.");
      return Optional.empty();
    }
    return Optional.of(spark.table(table).schema());
  }

  /** What bronze would add to each record. */
  private List<Column> recordColumns() {
    Column json = json(functions.struct(col("*")), input.schema());
    return List.of(
        orNull(RecordColumns.FILE).cast(DataTypes.StringType).as(RecordColumns.FILE),
        orNull(RecordColumns.LINE).try_cast(DataTypes.LongType).as(RecordColumns.LINE),
        functions.monotonically_increasing_id().as(RecordColumns.FILE_ORDER),
        orNull(RecordColumns.PROBLEM).cast(DataTypes.StringType).as(RecordColumns.PROBLEM),
        functions.substring(json, 1, RAW_CHARACTERS).as(RecordColumns.RAW));
  }

  private Column orNull(String name) {
    return List.of(input.columns()).contains(name) ? col(name) : lit(null);
  }

  private Text bind(ColumnRule column, ColumnRule.Reading reading) {
    for (String path : reading.from()) {
      Optional<Text> found = find(path, column.type(), input.schema(), SqlTypes::column);
      if (found.isPresent()) {
        return found.get();
      }
    }
    if (!reading.mayBeAbsent()) {
      location.report(
          "the dataset has no column "
              + quote(reading.from().get(0))
              + " for "
              + quote(column.name())
              + ". "
              + Suggestions.among(reading.from().get(0), List.of(input.columns())));
    }
    return new Text(lit(null).cast(DataTypes.StringType), Notation.UNSEEN);
  }

  /** The text of the column, or of the field in a struct, that a path names. */
  private Optional<Text> find(
      String path, DataType wanted, StructType schema, Function<String, Column> field) {
    List<String> names = Names.matching(path, List.of(schema.fieldNames()));
    if (names.size() > 1) {
      location.report(
          "the dataset has several columns that "
              + quote(path)
              + " could mean: "
              + String.join(", ", names)
              + ". Spell one exactly with from.");
    }
    if (!names.isEmpty()) {
      DataType type = schema.apply(names.get(0)).dataType();
      // A dataset's strings may be the cells of a CSV file, which no schema has typed.
      return Optional.of(
          new Text(
              asText(field.apply(names.get(0)), type, wanted),
              type instanceof StringType ? Notation.UNSEEN : Notation.DECLARED));
    }
    int dot = path.indexOf('.');
    if (dot < 0) {
      return Optional.empty();
    }
    for (String parent : Names.matching(path.substring(0, dot), List.of(schema.fieldNames()))) {
      if (schema.apply(parent).dataType() instanceof StructType inner) {
        return find(path.substring(dot + 1), wanted, inner, field.apply(parent)::getField);
      }
    }
    return Optional.empty();
  }

  private static Column asText(Column value, DataType type, DataType wanted) {
    if (type.equals(DataTypes.BinaryType) && wanted.equals(type)) {
      return base64(value);
    }
    if (type.equals(DataTypes.TimestampType)) {
      // With its offset: text without one would be read as UTC, whatever the session's zone.
      return functions.date_format(value, "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXXXX");
    }
    return type instanceof StructType || type instanceof ArrayType || type instanceof MapType
        ? json(value, type)
        : value.cast(DataTypes.StringType);
  }

  private static Column json(Column value, DataType type) {
    return functions.to_json(withTextKeys(value, type));
  }

  /** Spark's JSON has bytes in Base64, but for a map's keys, where it prints their address. */
  private static Column withTextKeys(Column value, DataType type) {
    if (!type.existsRecursively(
        part -> part instanceof MapType map && map.keyType().equals(DataTypes.BinaryType))) {
      return value;
    }
    if (type instanceof ArrayType array) {
      return functions.transform(value, element -> withTextKeys(element, array.elementType()));
    }
    if (type instanceof MapType map) {
      Column entries =
          functions.transform_values(value, (key, item) -> withTextKeys(item, map.valueType()));
      return map.keyType().equals(DataTypes.BinaryType)
          ? functions.transform_keys(entries, (key, item) -> base64(key))
          : entries;
    }
    Column[] fields =
        Arrays.stream(((StructType) type).fields())
            .map(
                field ->
                    withTextKeys(value.getField(field.name()), field.dataType()).as(field.name()))
            .toArray(Column[]::new);
    return functions.when(value.isNotNull(), functions.struct(fields));
  }

  /** Spark breaks it into lines. */
  private static Column base64(Column bytes) {
    return functions.translate(functions.base64(bytes), "\r\n", "");
  }
}
