package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.silver.internal.FileCounts;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * What a table's expectations need to know beyond its counts.
 *
 * @param repeats for each {@code unique}, the rows that repeat the values of another
 * @param newest instants in ISO 8601; a column without a value is left out
 */
record Measures(
    Map<String, Long> nulls,
    Map<List<String>, Long> repeats,
    Map<String, String> newest,
    List<Batch> batches) {
  static final Measures NONE = new Measures(Map.of(), Map.of(), Map.of(), List.of());

  /** The files that one run landed, if the last published table does not have them. */
  record Batch(
      List<String> files, long read, long quarantined, long passed, Map<String, Long> nulls) {}

  /** One content of one name. */
  private record Landed(String name, BronzeFile.Origin origin) {
    static Landed of(BronzeFile file) {
      return new Landed(file.name(), file.origin());
    }
  }

  private record Counted(BronzeFile file, FileCounts counts) {}

  /** Takes one job, or none if no expectation asks for it. */
  static Measures of(
      Expectations expect, Supplier<Dataset<Row>> table, List<Batch> batches, Instant now) {
    List<String> nulls = expect.nullColumns();
    List<List<String>> keys =
        expect.both().stream()
            .<List<String>>map(Expectations.Rules::unique)
            .filter(key -> !key.isEmpty())
            .distinct()
            .toList();
    List<String> times =
        expect.both().stream()
            .flatMap(rules -> rules.maxAge().keySet().stream())
            .distinct()
            .toList();
    if (nulls.isEmpty() && keys.isEmpty() && times.isEmpty()) {
      return new Measures(Map.of(), Map.of(), Map.of(), batches);
    }
    Dataset<Row> rows = table.get();
    Row found =
        rows.select(
                Streams.concat(
                        nulls.stream()
                            .map(name -> functions.count_if(SqlTypes.column(name).isNull())),
                        keys.stream().map(Measures::repeats),
                        times.stream().map(name -> newest(name, rows.schema(), now)))
                    .toArray(Column[]::new))
            .head();
    Map<String, String> newest = new LinkedHashMap<>();
    for (int i = 0; i < times.size(); i++) {
      Instant time = found.getAs(nulls.size() + keys.size() + i);
      if (time != null) {
        newest.put(times.get(i), time.toString());
      }
    }
    return new Measures(
        Maps.toMap(nulls, name -> found.getLong(nulls.indexOf(name))),
        Maps.toMap(keys, key -> found.getLong(nulls.size() + keys.indexOf(key))),
        newest,
        batches);
  }

  /**
   * Groups the new ones among {@code scanned}, whose positions are the keys of {@code counts}, by
   * the run that landed them.
   */
  static List<Batch> batches(
      List<BronzeFile> scanned, Map<Long, FileCounts> counts, List<BronzeFile> came) {
    Set<Landed> isNew = came.stream().map(Landed::of).collect(toImmutableSet());
    ListMultimap<Long, Counted> byRun = LinkedListMultimap.create();
    for (int i = 0; i < scanned.size(); i++) {
      BronzeFile file = scanned.get(i);
      if (isNew.contains(Landed.of(file))) {
        FileCounts found = counts.getOrDefault((long) i, new FileCounts(0, 0, Map.of()));
        byRun.put(file.origin().run(), new Counted(file, found));
      }
    }
    return Multimaps.asMap(byRun).values().stream().map(Measures::batch).toList();
  }

  /** It names the files with the most quarantined rows first, since a message shows only a few. */
  private static Batch batch(List<Counted> files) {
    long read = 0;
    long quarantined = 0;
    long passed = 0;
    Map<String, Long> nulls = new HashMap<>();
    for (Counted each : files) {
      read += each.file().survey().records();
      quarantined += each.counts().quarantined();
      passed += each.counts().passed();
      each.counts().nulls().forEach((column, rows) -> nulls.merge(column, rows, Long::sum));
    }
    List<String> names =
        files.stream()
            .sorted(Comparator.comparingLong(each -> -each.counts().quarantined()))
            .map(each -> each.file().name())
            .toList();
    return new Batch(names, read, quarantined, passed, nulls);
  }

  /** As in SQL, a row with a null among the columns repeats no other. */
  private static Column repeats(List<String> key) {
    List<Column> columns = Lists.transform(key, SqlTypes::column);
    return functions
        .count_if(columns.stream().map(Column::isNotNull).reduce(Column::and).orElseThrow())
        .minus(
            functions.count_distinct(
                columns.get(0), columns.stream().skip(1).toArray(Column[]::new)));
  }

  /**
   * A date lasts to the end of its day. One row with a clock far ahead must not keep a table fresh
   * for ever.
   */
  private static Column newest(String name, StructType schema, Instant now) {
    boolean isDate =
        schema
            .fields()[SqlTypes.indexOf(schema, name).orElseThrow()]
            .dataType()
            .equals(DataTypes.DateType);
    Column time = SqlTypes.column(name).cast(DataTypes.TimestampType);
    Column newest =
        functions.max(functions.when(time.leq(functions.lit(now.plus(Duration.ofDays(1)))), time));
    return isDate ? newest.plus(functions.lit(Duration.ofDays(1))) : newest;
  }
}
