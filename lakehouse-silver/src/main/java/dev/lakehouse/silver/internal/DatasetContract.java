package dev.lakehouse.silver.internal;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import com.google.common.base.Suppliers;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowCounts;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.ContractDefinition;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.silver.internal.contract.ChangeCheck;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.EventMaker;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRow.Outcome;
import dev.lakehouse.silver.internal.history.FoldedDatasets;
import dev.lakehouse.silver.internal.history.KeyCounts;
import dev.lakehouse.silver.internal.history.KeyCounts.Count;
import dev.lakehouse.silver.internal.history.Rank;
import dev.lakehouse.silver.internal.impute.Imputer;
import dev.lakehouse.silver.internal.merge.ChangeWarnings;
import dev.lakehouse.silver.internal.merge.SilverBuild;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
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
import org.jspecify.annotations.Nullable;

/** A contract applied to any dataset, rather than to bronze records. */
public final class DatasetContract {
  private static final int RAW_CHARACTERS = 1000;

  private final ContractRules rules;
  private final Dataset<Row> validated;

  /** Null unless the contract keeps events. */
  private final @Nullable Supplier<FoldedDatasets> folded;

  /** A column of the dataset as text, and how that writes its values. */
  private record Text(Column cells, Notation notation) {}

  public DatasetContract(ContractDefinition definition, Dataset<Row> input) {
    if (input.isStreaming()) {
      throw LakehouseException.invalid(
          "A contract cannot be applied to a stream. Apply it to each batch, in foreachBatch.");
    }
    rules = definition.rules();
    ConfigLocation location = definition.location();
    ContractPlan plan =
        new ContractPlan(rules, "the contract", SqlAnalyzer.of(input.sparkSession()), location);
    List<Column> records = new ArrayList<>();
    StringBuilder notations = new StringBuilder();
    for (ColumnRule column : rules.columns()) {
      if (column.reading().isPresent()) {
        Text text = bind(column, column.reading().get(), input.schema(), location);
        records.add(text.cells().as(column.name()));
        notations.append(text.notation().code());
      }
    }
    SparkSession spark = input.sparkSession();
    new ChangeCheck(rules, "the contract", location)
        .checkReferences(parent -> schemaOf(parent, spark, location));
    location.throwIfAnyMistake();
    records.addAll(recordColumns(input));
    records.add(lit(notations.toString()).as(RecordColumns.NOTATION));
    validated =
        SilverBuild.validate(
            plan,
            input.select(records.toArray(Column[]::new)),
            ReferenceValidator.Parents.in(spark::table));
    folded =
        rules.keepsEvents()
            ? Suppliers.memoize(() -> new FoldedDatasets(plan.events(), events(plan, validated)))
            : null;
  }

  public Dataset<Row> accepted() {
    if (rules.mayFilterDeletes() && hasOvertakenRow()) {
      throw LakehouseException.failed(ChangeWarnings.ofOvertakenRow("the contract", "a record"));
    }
    return new Imputer(rules, statistics -> {})
        .close(
            folded == null ? rowsThatAre(Outcome.ACCEPTED) : folded.get().rows(),
            rules.tableSchema());
  }

  public Dataset<Row> history() {
    if (rules.changes().history().isEmpty()) {
      throw LakehouseException.invalid(
          "The contract keeps no history. Call history() on its builder.");
    }
    return requireNonNull(folded).get().history();
  }

  public Dataset<Row> quarantined() {
    return rowsThatAre(Outcome.QUARANTINED).select(ValidatedRow.REJECT + ".*");
  }

  public RowCounts counts() {
    Column rows =
        functions
            .when(
                col(ValidatedRow.OUTCOME).equalTo(Outcome.FILTERED.code()), col(ValidatedRow.LINE))
            .otherwise(1);
    Map<Integer, Long> byOutcome =
        validated.groupBy(ValidatedRow.OUTCOME).agg(functions.sum(rows)).collectAsList().stream()
            .collect(toImmutableMap(row -> row.getInt(0), row -> row.getLong(1)));
    long accepted = sum(byOutcome, Outcome.ACCEPTED);
    long quarantined = sum(byOutcome, Outcome.QUARANTINED);
    long filtered =
        sum(byOutcome, Outcome.FILTERED, Outcome.ENDED, Outcome.IGNORED, Outcome.TRUNCATE);
    long competing = accepted + sum(byOutcome, Outcome.DUPLICATE, Outcome.DELETE);
    long deleted = 0;
    if (folded != null) {
      KeyCounts keys = folded.get().counts();
      accepted = keys.of(Count.ALIVE);
      deleted = keys.of(Count.DELETED);
    }
    long read = competing + quarantined + filtered;
    return new RowCounts(
        read, accepted, quarantined, filtered, competing - accepted - deleted, deleted);
  }

  private static long sum(Map<Integer, Long> counts, Outcome... outcomes) {
    return Arrays.stream(outcomes).mapToLong(each -> counts.getOrDefault(each.code(), 0L)).sum();
  }

  private boolean hasOvertakenRow() {
    return folded == null
        ? !rowsThatAre(Outcome.ACCEPTED)
            .join(
                RowMatching.asOther(rowsThatAre(Outcome.ENDED), rules.key()),
                RowMatching.sameKey(rules.key()),
                "left_semi")
            .isEmpty()
        : folded.get().counts().overtaker().isPresent();
  }

  /** The dataset is one segment, whose rows rank by their place in it. */
  private static Dataset<Row> events(ContractPlan plan, Dataset<Row> validated) {
    EventMaker maker = EventMaker.of(plan);
    return Sessions.dataset(
        validated.sparkSession(),
        Sessions.rows(validated)
            .flatMap(
                row -> Stream.ofNullable(maker.eventOf(row, at -> new Rank(at, 0, 0))).iterator()),
        maker.shape().events());
  }

  private static Optional<StructType> schemaOf(
      String table, SparkSession spark, ConfigLocation location) {
    if (!spark.catalog().tableExists(table)) {
      location.report(
          "\"references\" names "
              + quote(table)
              + ", which is no table or view of the session. Register it, as with createOrReplaceTempView.");
      return Optional.empty();
    }
    return Optional.of(spark.table(table).schema());
  }

  private Dataset<Row> rowsThatAre(Outcome outcome) {
    return validated.where(col(ValidatedRow.OUTCOME).equalTo(outcome.code()));
  }

  /** What bronze would add to each record. */
  private static List<Column> recordColumns(Dataset<Row> input) {
    Column json = json(functions.struct(col("*")), input.schema());
    return List.of(
        orNull(RecordColumns.FILE, input).cast(DataTypes.StringType).as(RecordColumns.FILE),
        orNull(RecordColumns.LINE, input).try_cast(DataTypes.LongType).as(RecordColumns.LINE),
        functions.monotonically_increasing_id().as(RecordColumns.FILE_ORDER),
        orNull(RecordColumns.PROBLEM, input).cast(DataTypes.StringType).as(RecordColumns.PROBLEM),
        functions.substring(json, 1, RAW_CHARACTERS).as(RecordColumns.RAW));
  }

  private static Column orNull(String name, Dataset<Row> input) {
    return List.of(input.columns()).contains(name) ? col(name) : lit(null);
  }

  private static Text bind(
      ColumnRule column, ColumnRule.Reading reading, StructType schema, ConfigLocation location) {
    for (String path : reading.from()) {
      Optional<Text> found = find(path, column.type(), schema, SqlTypes::column, location);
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
              + Suggestions.among(reading.from().get(0), List.of(schema.fieldNames())));
    }
    return new Text(lit(null).cast(DataTypes.StringType), Notation.UNSEEN);
  }

  /** The text of the column, or of the field in a struct, that a path names. */
  private static Optional<Text> find(
      String path,
      DataType wanted,
      StructType schema,
      Function<String, Column> field,
      ConfigLocation location) {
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
        return find(
            path.substring(dot + 1), wanted, inner, field.apply(parent)::getField, location);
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
