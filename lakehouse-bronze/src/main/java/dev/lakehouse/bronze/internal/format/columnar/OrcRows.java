package dev.lakehouse.bronze.internal.format.columnar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.StoredValue;
import dev.lakehouse.core.internal.rows.OrcReader;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.orc.OrcFile;
import org.apache.orc.Reader;
import org.apache.orc.StripeInformation;
import org.apache.orc.TypeDescription;
import org.apache.orc.Writer;
import org.apache.orc.impl.RecordReaderImpl;
import org.jspecify.annotations.Nullable;

/** Reads ORC a batch at a time. */
final class OrcRows extends ColumnarRows {
  private static final String TYPE_IN_SPARK = "spark.sql.catalyst.type";

  /** Keeps the first writer's zone in a copy that {@code erase} has written. */
  private static final String FIRST_ZONE = "lakehouse.zone";

  private final Reader reader;

  private final TypeDescription schema;
  private final int[] positions;
  private final OrcReader rows;

  /** The zone of the writer, unless that is UTC. */
  private final @Nullable ZoneId zone;

  OrcRows(Path file, Predicate<String> wanted, long start, long end) throws IOException {
    reader = OrcReader.open(file);
    schema = reader.getSchema();
    columns = List.copyOf(schema.getFieldNames());
    positions =
        IntStream.range(0, columns.size()).filter(i -> wanted.test(columns.get(i))).toArray();
    rows = new OrcReader(reader, reader.options().range(start, end - start), wanted, this::simple);
    String name = property(FIRST_ZONE);
    if (name == null && !reader.getStripes().isEmpty()) {
      name =
          ((RecordReaderImpl) rows.batches())
              .readStripeFooter(reader.getStripes().get(0))
              .getWriterTimezone();
    }
    TimeZone ofWriter = TimeZone.getTimeZone(requireNonNullElse(name, "UTC"));
    zone = ofWriter.hasSameRules(TimeZone.getTimeZone("UTC")) ? null : ofWriter.toZoneId();
  }

  @Override
  public DeclaredType type() {
    return typeOf(schema);
  }

  @Override
  public List<SplitOffset> marks() {
    List<SplitOffset> marks = new ArrayList<>();
    long line = 1;
    for (StripeInformation stripe : reader.getStripes()) {
      marks.add(new SplitOffset(stripe.getOffset(), line));
      line += stripe.getNumberOfRows();
    }
    return marks;
  }

  @Override
  @Nullable ObjectNode read() throws IOException {
    if (!rows.next()) {
      return null;
    }
    ObjectNode row = JsonNodeFactory.instance.objectNode();
    for (int i : positions) {
      row.set(columns.get(i), Cells.json(rows.value(i)));
    }
    return row;
  }

  @Override
  @Nullable String property(String key) {
    return reader.hasMetadataValue(key)
        ? UTF_8.decode(reader.getMetadataValue(key)).toString()
        : null;
  }

  @Override
  void write(Path target, String erasedRows, BooleanSupplier stays) throws IOException {
    try (Writer writer =
        OrcFile.createWriter(
            new org.apache.hadoop.fs.Path(target.toUri()),
            OrcFile.writerOptions(new Configuration(false))
                .fileSystem(FileIO.of(target).hadoop(target))
                .setSchema(schema)
                .useUTCTimestamp(true)
                .setProlepticGregorian(true))) {
      writer.addUserMetadata(ERASED, UTF_8.encode(erasedRows));
      if (zone != null) {
        writer.addUserMetadata(FIRST_ZONE, UTF_8.encode(zone.getId()));
      }
      VectorizedRowBatch batch = schema.createRowBatch();
      while (rows.batches().nextBatch(batch)) {
        int kept = 0;
        for (int row = 0; row < batch.size; row++) {
          if (stays.getAsBoolean()) {
            batch.selected[kept++] = row;
          }
        }
        batch.size = kept;
        batch.selectedInUse = true;
        writer.addRowBatch(batch);
        batch.reset();
      }
    }
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }

  private JsonNode simple(TypeDescription type, Object value) {
    if (type.getCategory() == TypeDescription.Category.TIMESTAMP
        && type.getAttributeValue(TYPE_IN_SPARK) != null) {
      return new StoredValue(value, zone);
    }
    return value instanceof byte[] bytes && type.getCategory() != TypeDescription.Category.BINARY
        ? StoredValue.ofText(bytes)
        : new StoredValue(value);
  }

  private static DeclaredType typeOf(TypeDescription type) {
    List<DeclaredType> parts =
        requireNonNullElse(type.getChildren(), List.<TypeDescription>of()).stream()
            .map(OrcRows::typeOf)
            .toList();
    String inSpark = type.getAttributeValue(TYPE_IN_SPARK);
    return switch (type.getCategory()) {
      case STRUCT ->
          DeclaredType.struct(
              IntStream.range(0, parts.size()).boxed().toList(),
              type.getFieldNames()::get,
              parts::get);
      case LIST -> DeclaredType.array(parts.get(0));
      case MAP -> DeclaredType.map(parts.get(0), parts.get(1));
      case UNION -> parts.stream().reduce(DeclaredType::and).orElse(DeclaredType.TEXT);
      case DECIMAL -> DeclaredType.decimal(type.getPrecision(), type.getScale());
      // Spark stores its instants as the time on the writer's clock, to the microsecond.
      case TIMESTAMP ->
          DeclaredType.timestamp(/* hasZone= */ inSpark != null, /* hasNanos= */ inSpark == null);
      case TIMESTAMP_INSTANT -> DeclaredType.timestamp(/* hasZone= */ true, /* hasNanos= */ true);
      case LONG -> DeclaredType.of("timestamp_ntz".equals(inSpark) ? "timestamp_ntz" : "long");
      case BOOLEAN, BYTE, SHORT, INT, FLOAT, DOUBLE, DATE, BINARY ->
          DeclaredType.of(type.getCategory().name().toLowerCase(Locale.ROOT));
      default -> DeclaredType.TEXT;
    };
  }
}
