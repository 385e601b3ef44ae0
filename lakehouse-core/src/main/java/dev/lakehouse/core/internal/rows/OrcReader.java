package dev.lakehouse.core.internal.rows;

import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.text.Cells;
import java.io.Closeable;
import java.io.IOException;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.exec.vector.BytesColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.ColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.DecimalColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.DoubleColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.ListColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.LongColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.MapColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.StructColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.TimestampColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.UnionColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.orc.OrcFile;
import org.apache.orc.Reader;
import org.apache.orc.RecordReader;
import org.apache.orc.TypeDescription;
import org.jspecify.annotations.Nullable;

/** Reads the rows of an ORC file, an input or a table's, as lists and maps of simple values. */
public final class OrcReader implements Closeable {
  private final Reader reader;
  private final RecordReader batches;
  private final VectorizedRowBatch batch;
  private final BiFunction<TypeDescription, Object, Object> simple;
  private int index;

  /**
   * Takes over a file that {@link #open} has opened.
   *
   * @param simple has the last word on each simple value. It gets text as bytes, every whole number
   *     as a long, and ORC's plain timestamp as the time on the writer's clock
   */
  public OrcReader(
      Reader reader,
      Reader.Options options,
      Predicate<String> wanted,
      BiFunction<TypeDescription, Object, Object> simple)
      throws IOException {
    this.reader = reader;
    this.simple = simple;
    batches = reader.rows(options.include(included(reader.getSchema(), wanted)));
    batch = reader.getSchema().createRowBatch();
  }

  /** A reader that depends neither on the JVM's time zone nor on the file's calendar. */
  public static Reader open(Path file) throws IOException {

    return OrcFile.createReader(
        new org.apache.hadoop.fs.Path(file.toUri()),
        OrcFile.readerOptions(new Configuration(false))
            .filesystem(FileIO.of(file).hadoop(file))
            .useUTCTimestamp(true)
            .convertToProlepticGregorian(true));
  }

  public RecordReader batches() {
    return batches;
  }

  /** Moves to the next row, or returns false after the last. */
  public boolean next() throws IOException {
    if (++index < batch.size) {
      return true;
    }
    index = 0;
    return batches.nextBatch(batch);
  }

  /** Returns the row's value in a wanted column, by its position among all of the file's. */
  public @Nullable Object value(int column) {
    return at(reader.getSchema().getChildren().get(column), batch.cols[column], index);
  }

  @Override
  public void close() throws IOException {
    try (reader) {
      batches.close();
    }
  }

  private static boolean[] included(TypeDescription schema, Predicate<String> wanted) {
    boolean[] included = new boolean[schema.getMaximumId() + 1];
    included[0] = true;
    for (int i = 0; i < schema.getChildren().size(); i++) {
      TypeDescription column = schema.getChildren().get(i);
      Arrays.fill(
          included,
          column.getId(),
          column.getMaximumId() + 1,
          wanted.test(schema.getFieldNames().get(i)));
    }
    return included;
  }

  private @Nullable Object at(TypeDescription type, ColumnVector vector, int position) {
    int row = vector.isRepeating ? 0 : position;
    if (!vector.noNulls && vector.isNull[row]) {
      return null;
    }
    List<TypeDescription> parts = type.getChildren();
    if (vector instanceof ListColumnVector list) {
      return IntStream.range(0, (int) list.lengths[row])
          .mapToObj(i -> at(parts.get(0), list.child, (int) list.offsets[row] + i))
          .toList();
    }
    if (vector instanceof UnionColumnVector union) {
      return at(parts.get(union.tags[row]), union.fields[union.tags[row]], row);
    }
    if (vector instanceof MapColumnVector map) {
      Map<String, @Nullable Object> entries = new LinkedHashMap<>();
      for (int i = (int) map.offsets[row]; i < map.offsets[row] + map.lengths[row]; i++) {
        entries.put(Cells.key(at(parts.get(0), map.keys, i)), at(parts.get(1), map.values, i));
      }
      return entries;
    }
    if (vector instanceof StructColumnVector struct) {
      Map<String, @Nullable Object> fields = new LinkedHashMap<>();
      for (int i = 0; i < parts.size(); i++) {
        fields.put(type.getFieldNames().get(i), at(parts.get(i), struct.fields[i], row));
      }
      return fields;
    }
    return simple.apply(type, stored(type, vector, row));
  }

  private static Object stored(TypeDescription type, ColumnVector vector, int row) {
    if (vector instanceof LongColumnVector longs) {
      long value = longs.vector[row];
      return switch (type.getCategory()) {
        case BOOLEAN -> value != 0;
        case DATE -> LocalDate.ofEpochDay(value);
        default ->
            "timestamp_ntz".equals(type.getAttributeValue("spark.sql.catalyst.type"))
                ? LocalDate.EPOCH.atStartOfDay().plus(value, ChronoUnit.MICROS)
                : value;
      };
    }
    if (vector instanceof DoubleColumnVector doubles) {
      return type.getCategory() == TypeDescription.Category.FLOAT
          ? (Object) (float) doubles.vector[row]
          : (Object) doubles.vector[row];
    }
    if (vector instanceof DecimalColumnVector decimals) {
      return decimals
          .vector[row]
          .getHiveDecimal()
          .bigDecimalValue()
          .setScale(type.getScale(), RoundingMode.HALF_UP);
    }
    if (vector instanceof TimestampColumnVector times) {
      Instant time = Instant.ofEpochSecond(Math.floorDiv(times.time[row], 1000), times.nanos[row]);
      return type.getCategory() == TypeDescription.Category.TIMESTAMP
          ? LocalDateTime.ofInstant(time, ZoneOffset.UTC)
          : time;
    }
    BytesColumnVector bytes = (BytesColumnVector) vector;
    return bytes.length[row] == 0
        ? new byte[0]
        : Arrays.copyOfRange(
            bytes.vector[row], bytes.start[row], bytes.start[row] + bytes.length[row]);
  }
}
