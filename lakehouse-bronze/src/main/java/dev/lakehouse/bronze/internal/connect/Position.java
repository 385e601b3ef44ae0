package dev.lakehouse.bronze.internal.connect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.google.common.hash.Hashing;
import dev.lakehouse.bronze.internal.format.SplitOffset;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.pipeline.Upstream;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How far a source has been read. This is the stored form.
 *
 * @param subject a hash of what is read
 * @param content of a whole read: a hash of its rows, in any order
 * @param from the least value of a cursor that the next read takes; null for all
 * @param highest the greatest value that a cursor has had, but for those that may be strays
 * @param id of a topic or a Delta table, or the name of the database that a cursor is in
 * @param offsets the next to read, for each partition
 * @param epochs of the last record that was read, for each partition
 * @param readAt when a topic had no more than that, in milliseconds since 1970
 * @param waiting keeps a cursor from passing transactions that were open
 * @param ahead the rows that a cursor found dated far in the future
 * @param greatest the greatest value of a cursor in one read, but for the rows ahead
 */
@RecordBuilder
public record Position(
    String subject,
    @Nullable String content,
    @Nullable String from,
    @Nullable String highest,
    @Nullable String id,
    @Nullable Long version,
    @Nullable Map<Integer, Long> offsets,
    @Nullable Map<Integer, Epoch> epochs,
    @Nullable Long readAt,
    @Nullable Waiting waiting,
    @Nullable Ahead ahead,
    @Nullable String greatest)
    implements PositionBuilder.With {
  /** A leader's epoch, and the offset after a record that this leader has written. */
  public record Epoch(int number, long end) {}

  /**
   * The value that a cursor may move to once some transactions have ended.
   *
   * @param transactions their {@link OpenTransactions#ids}
   * @param nextId above the real id of each that had written before the latest commit
   */
  public record Waiting(String from, List<String> transactions, long nextId) {}

  /** How many rows had a cursor after a time, which is in microseconds since 1970. */
  public record Ahead(long after, long rows) {}

  /** The position before any row of a source. */
  static Position of(String subject) {
    return PositionBuilder.builder().subject(subject).build();
  }

  /** Release 0.2.0 noted no time for a topic, so that of its last landing stands in. */
  public Position orReadAt(Instant landed) {
    return offsets == null || readAt != null ? this : withReadAt(landed.toEpochMilli());
  }

  public static String subjectOf(Upstream upstream) {
    return Hashing.sha256().hashString(upstream.subject(), UTF_8).toString().substring(0, 16);
  }

  /** Empty for the stamp of a file, and for one that a repair could not restore. */
  public static Optional<Position> parse(String stamp) {
    try {
      return stamp.startsWith("{")
          ? Optional.of(ExtractLines.JSON.readValue(stamp, Position.class))
          : Optional.empty();
    } catch (JacksonException damaged) {
      return Optional.empty();
    }
  }

  /** The position that an extract ends with. */
  public static Position in(BronzeFile extract) throws IOException {
    try (ExtractLines lines = after(extract)) {
      return lines.as(Position.class);
    }
  }

  /** The lines of an extract, standing on its position. */
  static ExtractLines after(BronzeFile extract) throws IOException {
    List<SplitOffset> marks = extract.schema().marks();
    ExtractLines lines =
        new ExtractLines(
            extract.copy(),
            marks.isEmpty() ? 0 : marks.get(marks.size() - 1).offset(),
            Long.MAX_VALUE);
    try {
      while (lines.nextRow()) {
        // The last rows stand in the way.
      }
      return lines;
    } catch (IOException e) {
      lines.close();
      throw e;
    }
  }

  /** Where a cursor will start once the transactions that it waits for have ended. */
  @Nullable String goal() {
    return waiting == null ? from : waiting.from();
  }

  public String stamp() {
    return ExtractLines.JSON.valueToTree(this).toString();
  }
}
