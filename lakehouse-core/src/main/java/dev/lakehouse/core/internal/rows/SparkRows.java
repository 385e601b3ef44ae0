package dev.lakehouse.core.internal.rows;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Cells;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The rows of one task, or a dataset's, fetched one partition at a time. */
public record SparkRows(List<String> columns, Iterator<Row> rows) implements Rows {

  /** The dataset's session must give {@code java.time} values. */
  public SparkRows(Dataset<Row> dataset) {
    this(List.of(dataset.columns()), dataset.toLocalIterator());
  }

  @Override
  public @Nullable List<@Nullable Object> next() {
    return rows.hasNext() ? cellsOf(rows.next()) : null;
  }

  public static List<@Nullable Object> cellsOf(Row row) {
    return IntStream.range(0, row.size()).mapToObj(i -> plain(row.get(i))).toList();
  }

  @Override
  public void close() {}

  private static @Nullable Object plain(@Nullable Object value) {
    if (value instanceof scala.collection.Seq<?> items) {
      return asJava(items).stream().map(SparkRows::plain).toList();
    }
    Map<String, @Nullable Object> entries = new LinkedHashMap<>();
    if (value instanceof scala.collection.Map<?, ?> map) {
      asJava(map).forEach((key, item) -> entries.put(Cells.key(plain(key)), plain(item)));
      return entries;
    }
    if (value instanceof Row struct) {
      IntStream.range(0, struct.size())
          .forEach(i -> entries.put(struct.schema().fields()[i].name(), plain(struct.get(i))));
      return entries;
    }
    return value;
  }
}
