package dev.lakehouse.app.result;

import dev.lakehouse.core.Rows;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one file, sheet or member of an archive is read.
 *
 * @param format the value that a source's key {@code format} has for such a file
 * @param description the format and its settings, for people
 * @param delimiter null unless the file is text with several columns
 * @param quote null unless the file is text with quoting
 * @param hasPaths whether the columns are paths into records, as in JSON, so that null differs from
 *     empty text
 * @param warnings what was guessed, and what would block a contract
 */
public record PeekResult(
    String file,
    String format,
    String description,
    String encoding,
    @Nullable String delimiter,
    @Nullable String quote,
    List<String> header,
    boolean hasPaths,
    long rowCount,
    long rejectedCount,
    List<String> warnings,
    Reader reader) {
  /** Reads the file again on each call, and holds no record in memory. */
  @FunctionalInterface
  public interface Reader {
    Rows open(boolean rejected, long limit);
  }

  /** The first sound records, as text. Close them. */
  public Rows rows(long limit) {
    return reader.open(false, Math.min(limit, rowCount));
  }

  /** The first broken records, each as its line and its reason. Close them. */
  public Rows rejected(long limit) {
    return reader.open(true, Math.min(limit, rejectedCount));
  }
}
