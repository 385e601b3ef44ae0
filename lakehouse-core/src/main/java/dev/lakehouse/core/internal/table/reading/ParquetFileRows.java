package dev.lakehouse.core.internal.table.reading;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.internal.store.FileIO;
import io.delta.kernel.types.DataType;
import io.delta.kernel.types.StructType;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.HadoopParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.filter2.compat.FilterCompat;
import org.apache.parquet.filter2.predicate.FilterApi;
import org.apache.parquet.filter2.predicate.FilterPredicate;
import org.apache.parquet.filter2.predicate.Operators;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Some columns of one of a table's Parquet files. It skips the row groups and pages that hold no
 * wanted row, but not single rows.
 */
public final class ParquetFileRows implements Rows {
  private static final HadoopParquetConfiguration SETTINGS =
      new HadoopParquetConfiguration(new Configuration(false));

  private final List<String> columns;
  private final ParquetFileReader reader;
  private final MessageType schema;
  private @Nullable RecordReader<Group> records;
  private final RoaringBitmap deleted;

  /** The positions of the rows that are left in the group, counted from its start. */
  private PrimitiveIterator.OfLong positions = LongStream.empty().iterator();

  private long groupStart;

  public ParquetFileRows(
      Path file, List<String> columns, FilterCompat.Filter filter, RoaringBitmap deleted)
      throws IOException {
    this.deleted = deleted;
    this.columns = columns;
    reader = open(file, filter);
    MessageType all = reader.getFileMetaData().getSchema();
    if (!columns.stream().allMatch(all::containsField)) {
      reader.close();
      throw new IOException(file + " lacks a column of its table");
    }
    // Parquet counts rows only while it reads a column.
    schema =
        new MessageType(
            all.getName(),
            columns.isEmpty()
                ? List.of(all.getType(0))
                : columns.stream().map(all::getType).toList());

    reader.setRequestedSchema(schema);
  }

  private static ParquetFileReader open(Path file, FilterCompat.Filter filter) throws IOException {
    return ParquetFileReader.open(
        FileIO.of(file).parquet(file),
        ParquetReadOptions.builder(SETTINGS)
            .withRecordFilter(filter)
            .useDictionaryFilter(false)
            .usePageChecksumVerification(true)
            .build());
  }

  public static ParquetMetadata footer(Path file) throws IOException {
    try (ParquetFileReader probe = open(file, FilterCompat.NOOP)) {
      return probe.getFooter();
    }
  }

  /**
   * Reads every page, without decoding it, and throws if one fails its checksum. Gives the number
   * of rows.
   */
  public static long checkPages(Path file) throws IOException {
    long rows = 0;
    try (ParquetFileReader pages = open(file, FilterCompat.NOOP)) {
      for (PageReadStore group = pages.readNextRowGroup();
          group != null;
          group = pages.readNextRowGroup()) {
        rows += group.getRowCount();
        group.close();
      }
    }
    return rows;
  }

  @Override
  public List<String> columns() {
    return columns;
  }

  @Override
  public @Nullable List<@Nullable Object> next() throws IOException {
    Group row;
    do {
      while (!positions.hasNext()) {
        if (!readGroup()) {
          return null;
        }
      }
      row = requireNonNull(records).read();
    } while (deleted.contains((int) (groupStart + positions.nextLong())));
    List<@Nullable Object> values = new ArrayList<>(columns.size());
    for (int i = 0; i < columns.size(); i++) {
      values.add(ParquetValues.OF_TABLES.field(row, i));
    }
    return values;
  }

  private boolean readGroup() throws IOException {
    PageReadStore pages = reader.readNextFilteredRowGroup();
    if (pages == null) {
      return false;
    }
    groupStart = deleted.isEmpty() ? 0 : pages.getRowIndexOffset().orElseThrow();
    positions =
        pages.getRowIndexes().orElseGet(() -> LongStream.range(0, pages.getRowCount()).iterator());
    records = ParquetValues.records(pages, schema, schema);
    return true;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  static FilterCompat.Filter filter(List<Condition> conditions, StructType schema) {
    List<FilterPredicate> all = new ArrayList<>();
    for (Condition condition : conditions) {
      String column = condition.column();
      // Parquet takes a dot for a step into a struct.
      if (!condition.nulls() && !column.contains(".")) {
        predicates(condition, schema.get(column).getDataType()).forEach(all::add);
      }
    }
    return all.stream().reduce(FilterApi::and).map(FilterCompat::get).orElse(FilterCompat.NOOP);
  }

  /**
   * Floating-point columns are left out, since their statistics do not place NaN and the two zeros
   * as Spark does.
   */
  private static Stream<FilterPredicate> predicates(Condition condition, DataType type) {
    String name = condition.column();
    return switch (type.toString()) {
      case "byte", "short", "integer", "date" ->
          bounds(FilterApi.intColumn(name), condition, value -> Ints.saturatedCast(asLong(value)));
      case "long", "timestamp", "timestamp_ntz" ->
          bounds(FilterApi.longColumn(name), condition, ParquetFileRows::asLong);
      case "string" ->
          bounds(
              FilterApi.binaryColumn(name), condition, value -> Binary.fromString((String) value));
      default -> Stream.empty();
    };
  }

  private static <T extends Comparable<T>, C extends Operators.Column<T> & Operators.SupportsLtGt>
      Stream<FilterPredicate> bounds(C column, Condition condition, Function<Object, T> stored) {
    return Stream.concat(
        Stream.ofNullable(condition.from()).map(from -> FilterApi.gtEq(column, stored.apply(from))),
        Stream.ofNullable(condition.to()).map(to -> FilterApi.ltEq(column, stored.apply(to))));
  }

  /**
   * A bound as files store it: a date in days, a time in microseconds. A fraction is cut off, since
   * a neighbouring whole number will do for either bound.
   */
  static long asLong(Object bound) {
    if (bound instanceof LocalDate date) {
      return date.toEpochDay();
    }
    BigDecimal exact =
        bound instanceof Instant time
            ? BigDecimal.valueOf(time.getEpochSecond())
                .add(BigDecimal.valueOf(time.getNano(), 9))
                .movePointRight(6)
            : (BigDecimal) bound;
    return exact
        .max(BigDecimal.valueOf(Long.MIN_VALUE))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }
}
