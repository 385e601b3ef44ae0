package dev.lakehouse.bronze.internal.format.columnar;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.StoredValue;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.rows.ParquetValues;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UUIDLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * Reads Parquet a row group at a time. A group's rows count as spread evenly over its bytes, so
 * that tasks can share a large one.
 */
final class ParquetRows extends ColumnarRows {
  private static final long MARK_SPACING = 4 << 20;

  private final ParquetFileReader reader;
  private final List<BlockMetaData> blocks;
  private final MessageType schema;
  private final MessageType projection;
  private final long start;
  private final long end;
  private int index = -1;
  private @Nullable RowGroup group;
  private final ParquetValues values;
  private long left;
  private boolean passesOverTyped;

  ParquetRows(Path file, Predicate<String> wanted, long start, long end) throws IOException {
    this.start = start;
    this.end = end;
    reader =
        ParquetFileReader.open(
            FileIO.of(file).parquet(file),
            ParquetReadOptions.builder(new PlainParquetConfiguration())
                .usePageChecksumVerification(true)
                .withCodecFactory(new Codecs())
                .build());
    blocks = reader.getRowGroups();
    schema = reader.getFileMetaData().getSchema();
    columns = schema.getFields().stream().map(Type::getName).toList();
    values = new ParquetValues(WrittenCalendar.of(this::property), ParquetRows::simple);
    projection =
        new MessageType(
            schema.getName(),
            schema.getFields().stream().filter(field -> wanted.test(field.getName())).toList());
    reader.setRequestedSchema(projection);
  }

  @Override
  public DeclaredType type() {
    return structOf(schema);
  }

  @Override
  public List<SplitOffset> marks() {
    List<SplitOffset> marks = new ArrayList<>();
    long line = 1;
    for (int i = 0; i < blocks.size(); i++) {
      BlockMetaData block = blocks.get(i);
      long marked = -1;
      for (long at = 0; block.getRowCount() > 0 && at < sizeOf(i); at += MARK_SPACING) {
        long before = rowsBefore(block.getStartingPos() + at, i);
        if (before > marked && before < block.getRowCount()) {
          marks.add(new SplitOffset(block.getStartingPos() + at, line + before));
          marked = before;
        }
      }
      line += block.getRowCount();
    }
    return marks;
  }

  @Override
  public void passOverTypedColumns() {
    passesOverTyped = true;
  }

  @Override
  @Nullable ObjectNode read() throws IOException {
    while (left == 0) {
      if (++index >= blocks.size()) {
        return null;
      }
      left = rowsBefore(end, index) - rowsBefore(start, index);
      if (left > 0) {
        group = new RowGroup(pages(index), projection, schema, values, passesOverTyped);
        group.skip(rowsBefore(start, index));
      }
    }
    left--;
    return requireNonNull(group).read();
  }

  @Override
  @Nullable String property(String key) {
    return reader.getFileMetaData().getKeyValueMetaData().get(key);
  }

  @Override
  void write(Path target, String erasedRows, BooleanSupplier stays) throws IOException {
    Map<String, String> metadata = new TreeMap<>(reader.getFileMetaData().getKeyValueMetaData());
    metadata.remove(ParquetWriter.OBJECT_MODEL_NAME_PROP);
    metadata.put(ERASED, erasedRows);
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new LocalOutputFile(target))
            .withConf(new PlainParquetConfiguration())
            .withType(schema)
            .withExtraMetaData(metadata)
            .withCompressionCodec(CompressionCodecName.SNAPPY)
            .build()) {
      for (int i = 0; i < blocks.size(); i++) {
        long count = blocks.get(i).getRowCount();
        RecordReader<Group> rows =
            count == 0 ? null : ParquetValues.records(pages(i), schema, schema);
        for (long done = 0; rows != null && done < count; done++) {
          Group row = rows.read();
          if (stays.getAsBoolean()) {
            writer.write(row);
          }
        }
      }
    }
  }

  private static JsonNode simple(PrimitiveType type, Object value) {
    if (value instanceof byte[] bytes && ParquetValues.isText(type.getLogicalTypeAnnotation())) {
      return StoredValue.ofText(bytes);
    }
    return value instanceof String ? Cells.json(value) : new StoredValue(value);
  }

  /** How many of a group's rows count as starting before an offset in the file. */
  private long rowsBefore(long offset, int number) {
    BlockMetaData block = blocks.get(number);
    if (block.getRowCount() == 0 || offset <= block.getStartingPos()) {
      return 0;
    }
    double share = Math.min(1, (double) (offset - block.getStartingPos()) / sizeOf(number));
    return (long) Math.ceil(share * block.getRowCount());
  }

  /** A row group ends where the next group starts, even if the file's footer says otherwise. */
  private long sizeOf(int number) {

    long size = Math.max(1, blocks.get(number).getCompressedSize());
    long toNext =
        number + 1 < blocks.size()
            ? blocks.get(number + 1).getStartingPos() - blocks.get(number).getStartingPos()
            : size;
    return toNext > 0 ? Math.min(size, toNext) : size;
  }

  private PageReadStore pages(int number) throws IOException {
    if (blocks.get(number).getColumns().stream()
        .anyMatch(chunk -> chunk.getCodec() == CompressionCodecName.LZO)) {
      throw new UnreadableFile(
          "it is Parquet compressed with LZO. Write it again with Snappy or zstd.");
    }
    return reader.readRowGroup(number);
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private DeclaredType structOf(GroupType group) {
    return DeclaredType.struct(group.getFields(), Type::getName, this::typeOf);
  }

  private DeclaredType typeOf(Type field) {
    DeclaredType one =
        field.isPrimitive() ? simpleType(field.asPrimitiveType()) : nestedType(field.asGroupType());
    return field.isRepetition(Type.Repetition.REPEATED) ? DeclaredType.array(one) : one;
  }

  private DeclaredType nestedType(GroupType group) {
    if (group.getLogicalTypeAnnotation() instanceof MapLogicalTypeAnnotation) {
      GroupType entry = group.getType(0).asGroupType();
      return DeclaredType.map(
          typeOf(entry.getType(0)), typeOf(entry.getType(entry.getFieldCount() - 1)));
    }
    if (group.getLogicalTypeAnnotation() instanceof ListLogicalTypeAnnotation) {
      Type repeated = group.getType(0);
      return ParquetValues.wrapsElement(repeated)
          ? DeclaredType.array(typeOf(repeated.asGroupType().getType(0)))
          : typeOf(repeated);
    }
    return structOf(group);
  }

  private DeclaredType simpleType(PrimitiveType type) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return DeclaredType.decimal(decimal.getPrecision(), decimal.getScale());
    }
    if (logical instanceof TimestampLogicalTypeAnnotation time) {
      return DeclaredType.timestamp(time.isAdjustedToUTC(), time.getUnit() == TimeUnit.NANOS);
    }
    if (logical instanceof IntLogicalTypeAnnotation whole) {
      return switch (whole.getBitWidth() * (whole.isSigned() ? 1 : 2)) {
        case Byte.SIZE -> DeclaredType.of("byte");
        case Short.SIZE -> DeclaredType.of("short");
        case Integer.SIZE -> DeclaredType.of("int");
        case Long.SIZE -> DeclaredType.of("long");
        default -> DeclaredType.decimal(20, 0);
      };
    }
    if (logical instanceof DateLogicalTypeAnnotation) {
      return DeclaredType.of("date");
    }
    if (logical instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return DeclaredType.of("float");
    }
    if (ParquetValues.isText(logical)
        || logical instanceof TimeLogicalTypeAnnotation
        || logical instanceof UUIDLogicalTypeAnnotation) {
      return DeclaredType.TEXT;
    }
    // Spark fills INT96 to the microsecond only.
    boolean isBySpark = property("org.apache.spark.version") != null;
    return switch (type.getPrimitiveTypeName()) {
      case BOOLEAN -> DeclaredType.of("boolean");
      case FLOAT -> DeclaredType.of("float");
      case DOUBLE -> DeclaredType.of("double");
      case INT32 -> DeclaredType.of("int");
      case INT64 -> DeclaredType.of("long");
      case INT96 -> DeclaredType.timestamp(/* hasZone= */ true, /* hasNanos= */ !isBySpark);
      case BINARY, FIXED_LEN_BYTE_ARRAY -> DeclaredType.of("binary");
    };
  }
}
