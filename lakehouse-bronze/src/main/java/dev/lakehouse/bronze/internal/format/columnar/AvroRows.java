package dev.lakehouse.bronze.internal.format.columnar;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.core.internal.spark.WrittenCalendar;
import dev.lakehouse.core.internal.store.FileIO;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.mapred.FsInput;
import org.jspecify.annotations.Nullable;

/**
 * Reads an Avro container file a block at a time. A file of anything but records has one column,
 * "value".
 */
final class AvroRows extends ColumnarRows {

  private static final long MARK_SPACING = 1 << 20;
  private static final int DEEPEST = 1000;

  private final long size;
  private final DataFileReader<ObjectNode> reader;

  /** A record is encoded as its fields are, so any other value reads as a record of one field. */
  private final Schema row;

  private final Predicate<String> wanted;
  private final long end;
  private final WrittenCalendar calendar;
  private final List<SplitOffset> marks = new ArrayList<>();
  private long rows;
  private long block = -1;

  private final class RowReader implements DatumReader<ObjectNode> {
    @Override
    public void setSchema(Schema schema) {}

    @Override
    public ObjectNode read(@Nullable ObjectNode reuse, Decoder block) throws IOException {
      AvroValues values = new AvroValues((BinaryDecoder) block, calendar, /* isMessage= */ false);
      return values.record(row, wanted, DEEPEST);
    }
  }

  AvroRows(Path file, Predicate<String> wanted, long start, long end) throws IOException {
    this.wanted = wanted;
    this.end = end;
    size = Files.size(file);
    FsInput input =
        new FsInput(new org.apache.hadoop.fs.Path(file.toUri()), FileIO.of(file).hadoop(file));
    try {
      reader = new DataFileReader<>(input, new RowReader());
      if (start > 0) {
        reader.seek(start);
      }
    } catch (IOException | RuntimeException e) {
      input.close();
      throw e;
    }
    calendar = WrittenCalendar.of(reader::getMetaString);
    Schema schema = reader.getSchema();
    row =
        schema.getType() == Schema.Type.RECORD
            ? schema
            : Schema.createRecord(
                "Row", null, "dev.lakehouse", false, List.of(new Schema.Field("value", schema)));
    columns = row.getFields().stream().map(Schema.Field::name).toList();
  }

  @Override
  public DeclaredType type() {
    return AvroValues.type(row, Set.of());
  }

  @Override
  public List<SplitOffset> marks() {
    return marks;
  }

  @Override
  @Nullable ObjectNode read() throws IOException {
    long at = reader.previousSync();
    if (at >= end) {
      return null;
    }
    if (!reader.hasNext()) {
      // The library takes a block that is cut short for the end.
      if (at < size) {
        throw new EOFException("its last block is incomplete");
      }
      return null;
    }
    if (at != block
        && (marks.isEmpty() || at - marks.get(marks.size() - 1).offset() >= MARK_SPACING)) {
      marks.add(new SplitOffset(at, rows + 1));
    }
    block = at;
    rows++;
    return reader.next();
  }

  @Override
  @Nullable String property(String key) {
    return reader.getMetaString(key);
  }

  @Override
  void write(Path target, String erasedRows, BooleanSupplier stays) throws IOException {
    try (DataFileWriter<Object> writer = new DataFileWriter<>(new GenericDatumWriter<>())) {
      reader.getMetaKeys().stream()
          .filter(key -> !DataFileWriter.isReservedMeta(key))
          .forEach(key -> writer.setMeta(key, reader.getMeta(key)));
      writer
          .setMeta(ERASED, erasedRows)
          .setCodec(CodecFactory.deflateCodec(CodecFactory.DEFAULT_DEFLATE_LEVEL));
      writer.create(reader.getSchema(), target.toFile());
      while (reader.hasNext()) {
        ByteBuffer bytes = reader.nextBlock().slice();
        BinaryDecoder rest =
            DecoderFactory.get()
                .binaryDecoder(bytes.array(), bytes.arrayOffset(), bytes.limit(), null);
        for (long i = 0; i < reader.getBlockCount(); i++) {
          int before = rest.inputStream().available();
          GenericDatumReader.skip(reader.getSchema(), rest);
          if (stays.getAsBoolean()) {
            writer.appendEncoded(
                bytes.slice(bytes.limit() - before, before - rest.inputStream().available()));
          }
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
