package dev.lakehouse.core.internal.table.reading;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.store.FileIO;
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
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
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
      Path file, List<String> columns, List<Condition> conditions, RoaringBitmap deleted)
      throws IOException {
    this.deleted = deleted;
    this.columns = columns;
    InputFile input = FileIO.of(file).parquet(file);
    ParquetMetadata footer = footer(input);
    MessageType all = footer.getFileMetaData().getSchema();
    // Parquet counts rows only while it reads a column.
    schema =
        new MessageType(
            all.getName(),
            columns.isEmpty()
                ? List.of(all.getType(0))
                : columns.stream().map(all::getType).toList());
    FilterCompat.Filter filter = filter(conditions, all);
    reader =
        SparkVersions.openParquet(
            input,
            footer,
            ParquetReadOptions.builder(SETTINGS)
                .withRecordFilter(filter)
                .useDictionaryFilter(false)
                .usePageChecksumVerification(true)
                .build());
    reader.setRequestedSchema(schema);
  }

  public static ParquetMetadata footer(InputFile input) throws IOException {
    try (ParquetFileReader probe =
        ParquetFileReader.open(input, ParquetReadOptions.builder(SETTINGS).build())) {
      return probe.getFooter();
    }
  }

  /**
   * Reads every page, without decoding it, and throws if one fails its checksum. Gives the number
   * of rows.
   */
  public static long checkPages(Path file) throws IOException {
    long rows = 0;
    try (ParquetFileReader pages =
        ParquetFileReader.open(
            FileIO.of(file).parquet(file),
            ParquetReadOptions.builder(SETTINGS).usePageChecksumVerification(true).build())) {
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

  private static FilterCompat.Filter filter(List<Condition> conditions, MessageType schema) {
    List<FilterPredicate> all = new ArrayList<>();
    for (Condition condition : conditions) {
      String column = condition.column();
      // Parquet takes a dot for a step into a struct.
      if (condition.kind() != ValueKind.OTHER && !condition.nulls() && !column.contains(".")) {
        predicates(condition, schema.getType(column).asPrimitiveType()).forEach(all::add);
      }
    }
    return all.stream().reduce(FilterApi::and).map(FilterCompat::get).orElse(FilterCompat.NOOP);
  }

  /**
   * Floating-point columns are left out, since their statistics do not place NaN and the two zeros
   * as Spark does.
   */
  private static Stream<FilterPredicate> predicates(Condition condition, PrimitiveType type) {
    String name = condition.column();
    if (type.getLogicalTypeAnnotation()
        instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation) {
      return Stream.empty();
    }
    return switch (type.getPrimitiveTypeName()) {
      case INT32 ->
          bounds(FilterApi.intColumn(name), condition, value -> Ints.saturatedCast(asLong(value)));
      case INT64 -> bounds(FilterApi.longColumn(name), condition, ParquetFileRows::asLong);
      case BINARY ->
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
