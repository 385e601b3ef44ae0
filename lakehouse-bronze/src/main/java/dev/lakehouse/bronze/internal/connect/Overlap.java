package dev.lakehouse.bronze.internal.connect;

import dev.lakehouse.core.text.Cells;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.time.Instant;
import java.util.Optional;
import org.apache.commons.io.function.IOBiConsumer;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows a cursor through one read, and finds where the next one starts and which of these rows it
 * will see again. The start is the highest value less the overlap, unless a row below it may still
 * be committed.
 */
final class Overlap implements Closeable {
  private final CursorScale scale;
  private final BigDecimal width;
  private final HighWaterMark mark;
  private final Optional<Position> earlier;
  private final @Nullable BigDecimal fromBefore;
  private final @Nullable BigDecimal highestBefore;
  private final FileChannel spill = SeenRows.temporaryFile();
  private final DataOutputStream rows =
      new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(spill)));
  private long count;
  private @Nullable BigDecimal from;
  private Position.@Nullable Waiting waiting;
  private @Nullable SeenRows places;
  private boolean reachesBefore;

  Overlap(CursorScale scale, BigDecimal width, Optional<Position> earlier, Instant now)
      throws IOException {
    this.scale = scale;
    this.width = width;
    this.earlier = earlier;
    fromBefore = scale.placeOf(earlier.map(Position::from).orElse(null));
    highestBefore = scale.placeOf(earlier.map(Position::highest).orElse(null));
    mark = new HighWaterMark(scale, highestBefore, now);
    from = fromBefore;
  }

  void add(@Nullable BigDecimal place, RowText row) throws IOException {
    if (place != null) {
      reachesBefore |= highestBefore != null && place.compareTo(highestBefore) >= 0;
      mark.add(place);
    }
    RowHash hash = row.hash();
    rows.writeDouble(place == null ? Double.POSITIVE_INFINITY : place.doubleValue());
    rows.writeLong(hash.high());
    rows.writeInt(hash.low());
    count++;
  }

  /** After the last row: moves the start, but not past what open transactions may write. */
  void advance(OpenTransactions open) {
    BigDecimal highest = mark.highest();
    if (highest == null) {
      return;
    }
    if (open.isIncomplete() && scale != CursorScale.NUMBER) {
      highest = highest.subtract(CursorScale.placeAt(Instant.EPOCH.plus(OpenTransactions.UNSEEN)));
    }
    BigDecimal target =
        startFor(open.idleSince().map(scale::inTheWesternmostZone).orElse(highest).min(highest));
    if (open.isEmpty()) {
      from = target;
      return;
    }
    waiting = earlier.map(Position::waiting).orElse(null);
    if (waiting == null || !open.includeAnyOf(waiting)) {
      BigDecimal released = waiting == null ? null : scale.placeOf(waiting.from());
      from = released == null ? fromBefore : notBackwards(released.min(target));
      waiting = new Position.Waiting(Cells.text(scale.valueAt(target)), open.ids(), open.nextId());
    }
  }

  /**
   * After the last row: takes a cursor value of a read that also sees what is not committed, and
   * keeps the start from passing one that is new.
   */
  void addUncommitted(BigDecimal place) throws IOException {
    if (places == null) {
      SeenRows committed = new SeenRows();
      visit((each, hash) -> committed.add(RowHash.of(each)));
      places = committed;
    }
    if (from != null && !places.take(RowHash.of(place.doubleValue()))) {
      from = from.min(startFor(place));
    }
  }

  /** Whether the rows that had the highest cursor are gone, with none after them. */
  boolean hasFallen() {
    return highestBefore != null && !reachesBefore;
  }

  Position position(String subject, @Nullable String database, RowsAhead ahead) {
    return PositionBuilder.builder()
        .subject(subject)
        .from(textOf(from))
        .highest(textOf(mark.highest()))
        .id(database)
        .waiting(waiting)
        .ahead(ahead.found())
        .greatest(textOf(ahead.greatestOfTheOthers()))
        .build();
  }

  /** Gives the rows that the next read will see again. Rounding may add one, which does no harm. */
  void tell(IOConsumer<RowHash> memory) throws IOException {
    double least = from == null ? Double.NEGATIVE_INFINITY : from.doubleValue();
    visit(
        (place, hash) -> {
          if (place >= least) {
            memory.accept(hash);
          }
        });
  }

  @Override
  public void close() throws IOException {
    spill.close();
  }

  private BigDecimal startFor(BigDecimal place) {
    return notBackwards(scale.floor(place.subtract(width)));
  }

  /** The rows before an earlier start are forgotten, so a wider overlap must not reach them. */
  private BigDecimal notBackwards(BigDecimal start) {
    return fromBefore == null ? start : fromBefore.max(start);
  }

  private void visit(IOBiConsumer<Double, RowHash> visitor) throws IOException {
    rows.flush();
    DataInputStream in =
        new DataInputStream(new BufferedInputStream(Channels.newInputStream(spill.position(0))));
    for (long i = 0; i < count; i++) {
      visitor.accept(in.readDouble(), new RowHash(in.readLong(), in.readInt()));
    }
  }

  private @Nullable String textOf(@Nullable BigDecimal place) {
    return place == null ? null : Cells.text(scale.valueAt(place));
  }
}
