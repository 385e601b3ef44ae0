package dev.lakehouse.core;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Where the rows of a window's source went, and where its stream stands. This is a stored form.
 *
 * @param accepted the rows of the source
 * @param open the number of windows that can still change
 * @param watermark in ISO 8601; null until a row has had a time
 * @param batch what the run that last changed the table added
 */
public record WindowAccount(
    long accepted,
    long windowed,
    long late,
    long setAside,
    long open,
    @Nullable String watermark,
    Batch batch,
    Position position) {

  /** One batch's rows, and the size of Spark's state after it. */
  public record Batch(long rows, long late, long setAside, long stateRows, long stateBytes) {}

  /**
   * What the next batch goes on from. Times are in microseconds since 1970.
   *
   * @param clock the newest time that is trusted
   * @param unconfirmed the time of a lone row far beyond the clock
   * @param openRows the rows whose last window is open
   * @param openFiles the table's data files that hold open windows
   * @param checkpoint the stamp that a checkpoint has if it is at this same point
   */
  public record Position(
      @Nullable Long clock,
      @Nullable Long unconfirmed,
      long openRows,
      List<String> openFiles,
      String checkpoint) {
    public static final Position START = new Position(null, null, 0, List.of(), "");
  }

  public boolean addsUp() {
    return accepted == windowed + late + setAside;
  }

  /** Throws unless every row of the source ended up in exactly one place. */
  public void verify(String table) {
    if (!addsUp()) {
      throw LakehouseException.failed(
          String.format(
              Locale.ROOT,
              "The rows of table \"%s\" do not add up, so nothing was published: its source has %,d rows, but %,d are in windows, %,d late and %,d set aside. run --full-refresh rebuilds it. If \"lakehouse verify --deep\" finds no damage for repair to mend, this is a bug: please report it.",
              table,
              accepted,
              windowed,
              late,
              setAside));
    }
  }
}
