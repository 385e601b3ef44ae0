package dev.lakehouse.bronze.internal.read;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.text.Cells;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** The rows of a scan, with the records that they come from. */
public final class RecordCursor implements Closeable {
  private final SplitReader reader;
  private final int notations;
  private InternalRow row = InternalRow.empty();

  RecordCursor(SplitReader reader, int notations) {
    this.reader = reader;
    this.notations = notations;
  }

  /** Over every field of a file. */
  public static RecordCursor over(BronzeFile file) {
    List<String> header = file.header();
    return SourceScan.of(
            List.of(file),
            // Other formats give a record's whole text unasked.
            file.format().isColumnar()
                ? IntStream.range(0, header.size())
                    .mapToObj(i -> WantedColumn.text("c" + i, header.get(i)))
                    .toList()
                : List.of())
        .cursor();
  }

  public boolean next() {
    if (!reader.hasNext()) {
      return false;
    }
    row = requireNonNull(reader.next());
    return true;
  }

  public Records record() {
    return reader.records();
  }

  public @Nullable String value(int column) {
    Object value = row.get(column, DataTypes.StringType);
    return value == null ? null : Cells.text(value);
  }

  public Notation notation(int column) {
    return Notation.ofCode(row.getUTF8String(notations).getByte(column));
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
