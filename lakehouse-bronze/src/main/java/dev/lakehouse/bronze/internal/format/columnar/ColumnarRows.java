package dev.lakehouse.bronze.internal.format.columnar;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Joiner;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.collect.Sets;
import com.google.common.primitives.Longs;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.Trees;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Rows of Parquet, ORC or Avro as trees, so that contracts reach into them as into JSON. A row's
 * line is its number.
 */
public abstract class ColumnarRows extends Trees {

  /**
   * The key in a file's metadata that lists its erased rows, so that the others keep their numbers.
   */
  static final String ERASED = "lakehouse.erased";

  List<String> columns = List.of();

  /** The numbers of the erased rows that are still ahead. */
  private final NavigableSet<Long> erased = new TreeSet<>();

  /**
   * Opens the wanted columns of the row groups, stripes or blocks that start from {@code start} up
   * to {@code end}.
   */
  public static ColumnarRows open(
      Path file, Dialect.Format format, Predicate<String> wanted, SplitOffset start, long end)
      throws IOException {
    ColumnarRows rows =
        switch (format) {
          case ORC -> new OrcRows(file, wanted, start.offset(), end);
          case AVRO -> new AvroRows(file, wanted, start.offset(), end);
          default -> new ParquetRows(file, wanted, start.offset(), end);
        };
    Splitter.on(',')
        .splitToStream(Strings.nullToEmpty(rows.property(ERASED)))
        .map(Longs::tryParse)
        .filter(Objects::nonNull)
        .forEach(rows.erased::add);
    // Marks count only the rows that the file has now.
    rows.advance(start.line() - 1);
    return rows;
  }

  /** Opens all columns and rows. */
  public static ColumnarRows open(Path file, Dialect.Format format) throws IOException {
    return open(file, format, any -> true, SplitOffset.START, Long.MAX_VALUE);
  }

  /** All top-level columns of the file. */
  public final List<String> columns() {
    return columns;
  }

  /** Returns a struct of the top-level columns. */
  public abstract DeclaredType type() throws IOException;

  /** The start of each row group, stripe or block, once all rows have been read. */
  public abstract List<SplitOffset> marks();

  /**
   * Writes the file again without the rows on some lines. The others keep theirs. It must have been
   * opened whole, and not read.
   */
  public final void copyTo(Path target, SortedSet<Long> going) throws IOException {
    String all = Joiner.on(',').join(new TreeSet<>(Sets.union(erased, going)));
    write(target, all, () -> !going.contains(advance(1)));
  }

  /**
   * Lets the rows leave out the columns that hold no text and no nested value. They are still
   * checked for damage.
   */
  public void passOverTypedColumns() {}

  /** From the file's metadata. */
  abstract @Nullable String property(String key);

  /**
   * Writes to a disk, with the same schema and metadata. {@code stays} is asked for each row in
   * turn.
   */
  abstract void write(Path target, String erasedRows, BooleanSupplier stays) throws IOException;

  /**
   * Returns the next row, or null after the last. It may be the last row's object, with new values.
   */
  abstract @Nullable ObjectNode read() throws IOException;

  @Override
  public final boolean next() throws IOException {
    object = read();
    advance(1);
    return object != null;
  }

  @Override
  public final Extent extent() {
    return Extent.ofLines(line(), 1);
  }

  /** Moves the line on by some rows, and by the erased ones among them, and returns it. */
  private long advance(long rows) {
    line += rows;
    while (!erased.isEmpty() && erased.first() <= line) {
      erased.pollFirst();
      line++;
    }
    return line;
  }
}
