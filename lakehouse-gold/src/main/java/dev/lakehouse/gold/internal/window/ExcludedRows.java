package dev.lakehouse.gold.internal.window;

import com.google.common.collect.BoundType;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.text.Spans;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Tells a batch's late rows and those to set aside from the ones that count. */
final class ExcludedRows {
  private static final String COPY = WindowQuery.PREFIX + "copy";
  private static final String KEY = WindowQuery.PREFIX + "key";
  private static final String EXACT_TIME = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS";

  private final WindowQuery query;
  private final Column watermark;

  /** Why a row is set aside, or null. */
  private final Column reason;

  ExcludedRows(WindowQuery query, long watermark, long latest, RangeSet<Long> wrong) {
    this.query = query;
    this.watermark = Clock.parameter(watermark);
    String name = query.table().window().time();
    String ahead =
        name + " is more than " + Spans.text(query.table().window().maxAhead()) + " ahead of ";
    reason =
        functions
            .when(query.time().isNull(), name + " is null")
            .when(query.time().gt(Clock.parameter(latest)), ahead + "the time of the run")
            .when(query.time().lt(Clock.instant(Clock.EARLIEST)), name + " is before the year 1")
            .when(isAmong(List.copyOf(wrong.asRanges())), ahead + "the other rows");
  }

  static StructType lateSchema(StructType source) {
    return extend(source, "watermark", DataTypes.TimestampType);
  }

  static StructType setAsideSchema(StructType source) {
    return extend(source, "reason", DataTypes.StringType);
  }

  Dataset<Row> late(Dataset<Row> traced) {
    return traced
        .where(reason.isNull().and(query.time().lt(watermark)))
        .select(functions.col("*"), watermark);
  }

  Dataset<Row> setAside(Dataset<Row> traced) {
    return traced.where(reason.isNotNull()).select(functions.col("*"), reason);
  }

  Dataset<Row> counted(Dataset<Row> traced) {
    return traced.where(reason.isNull().and(query.time().geq(watermark)));
  }

  /**
   * The rows from {@code since} on that earlier batches counted: the source's, less those in the
   * two tables beside the window. Equal rows can have had different fates, so each of theirs takes
   * out one copy.
   */
  Dataset<Row> countedEarlier(
      Dataset<Row> traced, Function<String, Dataset<Row>> published, long since) {
    Dataset<Row> excluded =
        asSource(published.apply(query.table().late()))
            .union(asSource(published.apply(query.table().setAside())));
    return numberCopies(traced.select(query.used()), since)
        .join(
            numberCopies(excluded, since).select(KEY, COPY), new String[] {KEY, COPY}, "left_anti")
        .select(query.used());
  }

  /** The rows from {@code since} on, each with its values as a key, and its number among equals. */
  private Dataset<Row> numberCopies(Dataset<Row> rows, long since) {
    // JSON stands in for maps, which cannot be compared.
    Column key =
        functions.to_json(
            functions.struct(query.used()),
            Map.of("timestampFormat", EXACT_TIME, "timestampNTZFormat", EXACT_TIME));
    return rows.where(query.time().geq(Clock.instant(since)))
        .withColumn(KEY, key)
        .withColumn(COPY, functions.row_number().over(Window.partitionBy(KEY).orderBy(KEY)));
  }

  /** Undoes {@link #extend}. */
  private Dataset<Row> asSource(Dataset<Row> excluded) {
    Column[] columns =
        Arrays.stream(excluded.columns())
            .limit(query.source().size())
            .map(SqlTypes::column)
            .toArray(Column[]::new);
    return excluded.select(columns).toDF(query.source().fieldNames());
  }

  /** A source's column that has one of the added names gets a number after its own. */
  private static StructType extend(StructType source, String last, DataType type) {
    StructType added =
        new StructType()
            .add("file", DataTypes.StringType)
            .add("line", DataTypes.LongType)
            .add(last, type);
    List<StructField> fields = new ArrayList<>();
    for (StructField field : source.fields()) {
      String name = field.name();
      if (SqlTypes.indexOf(added, name).isPresent()) {
        for (int n = 2; SqlTypes.indexOf(source, name).isPresent(); n++) {
          name = field.name() + "_" + n;
        }
      }
      fields.add(DataTypes.createStructField(name, field.dataType(), true));
    }
    Collections.addAll(fields, added.fields());
    return DataTypes.createStructType(fields);
  }

  /** Halving keeps the expression shallow. */
  private Column isAmong(List<Range<Long>> ranges) {
    if (ranges.size() > 1) {
      return isAmong(ranges.subList(0, ranges.size() / 2))
          .or(isAmong(ranges.subList(ranges.size() / 2, ranges.size())));
    }
    if (ranges.isEmpty()) {
      return functions.lit(false);
    }
    Range<Long> range = ranges.get(0);
    long first = range.lowerEndpoint() + (range.lowerBoundType() == BoundType.OPEN ? 1 : 0);
    long last = range.upperEndpoint() - (range.upperBoundType() == BoundType.OPEN ? 1 : 0);
    return query.time().between(Clock.instant(first), Clock.instant(last));
  }
}
