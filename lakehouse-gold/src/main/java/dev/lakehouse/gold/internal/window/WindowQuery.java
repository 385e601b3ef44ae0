package dev.lakehouse.gold.internal.window;

import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.pipeline.WindowTable.Window;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.gold.internal.window.spark.WindowAggregate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A window table's aggregation, checked against its source's columns. One plan serves streams and
 * batches.
 */
final class WindowQuery {
  static final String START = "window_start";
  static final String END = "window_end";
  static final String CLOSED = "closed";
  static final String PREFIX = "__lakehouse_";

  /** The rows of which a window is the last. Over all windows, that counts each row once. */
  static final String ROWS = PREFIX + "rows";

  /** The window of a row that has been through {@link #assign}. */
  static final Column ASSIGNED = functions.col(PREFIX + "window");

  private final WindowTable table;
  private final StructType source;

  private final SqlAnalyzer analyzer;
  private final Map<String, Column> aggregates = new LinkedHashMap<>();
  private final Set<String> used = new LinkedHashSet<>();
  private StructType columns =
      new StructType().add(START, DataTypes.TimestampType).add(END, DataTypes.TimestampType);

  /**
   * Reports each mistake below {@code location}, the table's place. It is complete only if there is
   * none.
   */
  WindowQuery(WindowTable table, StructType source, SqlAnalyzer analyzer, ConfigLocation location) {
    this.table = table;
    this.source = source;
    this.analyzer = analyzer;

    checkTime(location.at("window", "time"));
    Layouts.checkKey(table.groupBy(), "group_by", source, table.name(), location);
    List<StructField> groups =
        table.groupBy().stream().flatMap(name -> field(name).stream()).distinct().toList();
    for (StructField group : groups) {
      used.add(group.name());
      addColumn(group.name(), group.dataType(), location.at("group_by"));
    }
    List<String> names = groups.stream().map(StructField::name).toList();
    table
        .aggregates()
        .forEach((name, sql) -> addAggregate(name, sql, names, location.at("aggregates", name)));
    Layouts.check(table.storage().layout(), schema(), table.name(), location.at("layout"));
  }

  /** The columns of the table, and of the two beside it, by their names. */
  Map<String, StructType> schemas() {
    return Map.of(
        table.name(),
        schema(),
        table.late(),
        ExcludedRows.lateSchema(source),
        table.setAside(),
        ExcludedRows.setAsideSchema(source));
  }

  WindowTable table() {
    return table;
  }

  StructType source() {
    return source;
  }

  StructType schema() {
    return columns.add(CLOSED, DataTypes.BooleanType);
  }

  /** What {@link #aggregate} gives. */
  StructType aggregated() {
    return columns.add(ROWS, DataTypes.LongType);
  }

  /** The columns that tell one window's row from another's. */
  Column[] key() {
    return Stream.concat(Stream.of(START), table.groupBy().stream())
        .map(SqlTypes::column)
        .toArray(Column[]::new);
  }

  /** A source row's event time. */
  Column time() {
    return SqlTypes.column(table.window().time()).cast(DataTypes.TimestampType);
  }

  /** The source's columns that the aggregation reads. */
  Column[] used() {
    return used.stream().map(SqlTypes::column).toArray(Column[]::new);
  }

  /** Each row once for each of its windows. */
  Dataset<Row> assign(Dataset<Row> rows) {
    Window window = table.window();
    return rows.withColumn(
        PREFIX + "window",
        functions.window(time(), interval(window.size()), interval(window.slide())));
  }

  /** Groups assigned rows. {@code extraKeys} must follow from the window. */
  Dataset<Row> aggregate(Dataset<Row> assigned, Column... extraKeys) {
    Column start = functions.col(PREFIX + "start");
    List<Column> keys = Lists.newArrayList(start, functions.col(PREFIX + "end"));
    table.groupBy().forEach(group -> keys.add(SqlTypes.column(group)));
    List<Column> results = new ArrayList<>(keys);
    List<Column> values = new ArrayList<>();
    aggregates.forEach(
        (name, value) -> {
          values.add(value.as(PREFIX + "of_" + name));
          results.add(SqlTypes.column(PREFIX + "of_" + name));
        });
    results.add(functions.col(ROWS));
    Collections.addAll(keys, extraKeys);
    Column isLast = time().lt(shift(start, table.window().slide()));
    return assigned
        .withColumn(PREFIX + "start", ASSIGNED.getField("start"))
        .withColumn(PREFIX + "end", ASSIGNED.getField("end"))
        .groupBy(keys.toArray(Column[]::new))
        .agg(functions.count_if(isLast).as(ROWS), values.toArray(Column[]::new))
        .select(results.toArray(Column[]::new))
        .toDF(aggregated().fieldNames());
  }

  /** Adding an interval would go through the calendar for each row. */
  static Column shift(Column time, Duration by) {
    return functions.timestamp_micros(functions.unix_micros(time).plus(Clock.micros(by)));
  }

  private void checkTime(ConfigLocation location) {
    String name = table.window().time();
    String subject =
        "the \"time\" of table " + Words.quote(table.name()) + " is " + Words.quote(name);
    Optional<StructField> field = field(name);
    field.ifPresent(found -> used.add(found.name()));
    if (field.isEmpty()) {
      location.report(
          subject
              + ", which is not a column of "
              + Words.quote(table.from())
              + ". "
              + Suggestions.among(name, List.of(source.fieldNames())));
    } else if (!(field.get().dataType() instanceof DatetimeType)
        && !field.get().dataType().equals(DataTypes.NullType)) {
      location.report(
          subject
              + ", which is "
              + field.get().dataType().simpleString()
              + ". Name a timestamp or a date; parse: epoch_seconds reads one from a number.");
    }
  }

  private void addAggregate(String name, String sql, List<String> groups, ConfigLocation location) {
    try {
      WindowAggregate aggregate = WindowAggregate.of(sql, source, groups, analyzer);
      aggregates.put(name, aggregate.value());
      aggregate.reads().forEach(column -> used.add(field(column).orElseThrow().name()));
      addColumn(name, aggregate.type(), location);
    } catch (SqlProblem problem) {
      location.report(
          problem.line(),
          "aggregate "
              + Words.quote(name)
              + " of table "
              + Words.quote(table.name())
              + " is wrong: "
              + problem.getMessage());
      addColumn(name, DataTypes.NullType, location);
    }
  }

  private void addColumn(String name, DataType type, ConfigLocation location) {
    String subject = "table " + Words.quote(table.name());
    if (!SqlTypes.isStorableName(name) || name.startsWith(PREFIX)) {
      location.report(
          Words.quote(name)
              + " cannot name a column of "
              + subject
              + ". Use letters, digits and underscores.");
    } else if (SqlTypes.indexOf(schema(), name).isPresent()) {
      location.report(
          subject
              + " would have two columns named "
              + Words.quote(name)
              + ". Rename one; every window has window_start, window_end and closed.");
    } else {
      columns = columns.add(name, type);
    }
  }

  private Optional<StructField> field(String name) {
    return SqlTypes.indexOf(source, name).stream().mapToObj(i -> source.fields()[i]).findFirst();
  }

  private static String interval(Duration length) {
    return length.toSeconds() + " seconds " + length.toMillisPart() + " milliseconds";
  }
}
