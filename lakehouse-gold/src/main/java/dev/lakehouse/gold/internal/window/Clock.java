package dev.lakehouse.gold.internal.window;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import dev.lakehouse.core.internal.pipeline.WindowTable.Window;
import dev.lakehouse.gold.internal.window.EventTimes.Stretch;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of a batch's times to trust. Spark's watermark follows the one newest row, so a
 * single wrong clock makes all later rows late. The wall clock cannot tell in a replay, so each row
 * is also held against the others of its file.
 *
 * <p>Setting a row aside takes strong evidence. Weaker evidence lets it count, but not move the
 * watermark, which at worst closes windows a batch later. Times are in microseconds since 1970.
 */
final class Clock {
  /** The start of year 1. */
  static final long EARLIEST = -62_135_596_800_000_000L;

  private static final long LEAST_LEAP = TimeUnit.MINUTES.toMicros(1);

  /**
   * How many times a file's usual gap a leap must be, to hold the watermark and to set rows aside.
   */
  private static final int DOUBTFUL_LEAP = 4;

  private static final int WRONG_LEAP = 10;

  /** The rows beyond a leap are few if they are one in this many. */
  private static final int DOUBTFUL_SHARE = 20;

  private static final int WRONG_SHARE = 10;

  private static final int OTHER_ZONE_SHARE = 5;

  /** A clock in the next time zone is an hour ahead, less the time that the file spans. */
  private static final long OTHER_ZONE = TimeUnit.MINUTES.toMicros(45);

  /**
   * What follows from a batch.
   *
   * @param clock the newest trusted time so far
   * @param unconfirmed a lone row far beyond the clock, which moves it once another agrees
   * @param wrong the times whose rows are set aside
   */
  record Verdict(@Nullable Long clock, @Nullable Long unconfirmed, RangeSet<Long> wrong) {}

  /**
   * A gap in a file's times.
   *
   * @param usual the longest gap among the newer half of the rows before it
   * @param before the number of rows before it
   * @param after the number of rows after it
   */
  private record Leap(long length, long usual, long before, long after) {
    boolean hasFewAfter(int oneIn) {
      return after * oneIn <= before + after;
    }
  }

  private final long maxAhead;

  /** A gap up to this long raises no doubt. */
  private final long harmless;

  private final long now;

  Clock(Window window, Instant now) {
    maxAhead = micros(window.maxAhead());
    harmless = Math.min(maxAhead, Math.max(LEAST_LEAP, micros(window.watermark())));
    this.now = TimeUnit.MILLISECONDS.toMicros(now.toEpochMilli());
  }

  static long micros(Duration length) {
    return TimeUnit.MICROSECONDS.convert(length);
  }

  static Instant instant(long micros) {
    return Instant.EPOCH.plus(micros, ChronoUnit.MICROS);
  }

  /** Later times are wrong whatever the other rows say, and stay out of the timelines. */
  long latest() {
    return now + maxAhead;
  }

  long resolution() {
    return harmless / WRONG_LEAP;
  }

  /**
   * Judges a batch.
   *
   * @param before the clock before it; null until a row has set it
   * @param unconfirmed that of the last verdict
   */
  Verdict judge(Collection<EventTimes> files, @Nullable Long before, @Nullable Long unconfirmed) {
    long floor = before == null ? EARLIEST : before;
    // A file of one row has nothing to be held against, so all such files are judged as one.
    EventTimes singles = new EventTimes(resolution());
    files.stream().filter(file -> file.rows() == 1).forEach(singles::addAll);
    List<EventTimes> comparable = new ArrayList<>(files);
    comparable.add(singles);
    comparable.removeIf(file -> file.rows() <= 1);

    RangeSet<Long> wrong = TreeRangeSet.create();
    // A time near the clock, or near the trusted rows of any file, is wrong in none.
    RangeSet<Long> vouched = TreeRangeSet.create(List.of(Range.atMost(floor + maxAhead)));
    long clock = floor;
    for (EventTimes file : comparable) {
      List<Stretch> stretches = file.stretches();
      List<Leap> leaps = leaps(file, floor);
      int firstWrong = firstAfter(file, leaps, this::isWrong);
      int firstDoubtful = Math.min(firstWrong, firstAfter(file, leaps, this::isDoubtful));
      clock = Math.max(clock, stretches.get(firstDoubtful - 1).last);
      vouched.add(
          Range.closed(
              stretches.get(0).first - maxAhead, stretches.get(firstWrong - 1).last + maxAhead));
      for (Stretch stretch : stretches.subList(firstWrong, stretches.size())) {
        wrong.add(Range.closed(stretch.first, stretch.last));
      }
    }

    // A lone row always counts. Far ahead, it waits for another before it moves the clock.
    Long waiting = null;
    if (singles.rows() == 1) {
      long time = singles.stretches().get(0).last;
      vouched.add(Range.singleton(time));
      if (unconfirmed != null && time > clock + maxAhead) {
        clock = Math.max(clock, Math.min(time, unconfirmed));
      }
      if (clock == EARLIEST || time <= clock + maxAhead) {
        clock = Math.max(clock, time);
      } else {
        waiting = time;
      }
    }
    wrong.removeAll(vouched);
    Long after = clock == EARLIEST ? before : Long.valueOf(Math.max(floor, Math.min(clock, now)));
    return new Verdict(after, waiting, wrong);
  }

  private boolean isWrong(Leap leap) {
    return leap.length > maxAhead
        && leap.length / WRONG_LEAP > leap.usual
        && leap.after < leap.before
        && (leap.after == 1 || leap.hasFewAfter(WRONG_SHARE));
  }

  private boolean isDoubtful(Leap leap) {
    return leap.length > harmless
        && leap.length / DOUBTFUL_LEAP > leap.usual
        && (leap.hasFewAfter(DOUBTFUL_SHARE)
            || (leap.length > OTHER_ZONE && leap.hasFewAfter(OTHER_ZONE_SHARE))
            || (leap.length > maxAhead && leap.after <= leap.before));
  }

  /** The first stretch after such a leap, or the number of stretches. */
  private static int firstAfter(EventTimes file, List<Leap> leaps, Predicate<Leap> kind) {
    return 1
        + IntStream.range(file.gapsWithoutAPast(), leaps.size())
            .filter(i -> kind.test(leaps.get(i)))
            .findFirst()
            .orElse(leaps.size());
  }

  /** Only the part of a gap that lies beyond {@code floor} is a leap. */
  private static List<Leap> leaps(EventTimes file, long floor) {
    List<Stretch> stretches = file.stretches();
    long rows = file.rows();
    List<Leap> leaps = new ArrayList<>();
    long before = 0;
    for (int i = 1; i < stretches.size(); i++) {
      before += stretches.get(i - 1).rows;
      long usual = 0;
      for (int j = leaps.size() - 1; j >= 0 && 2 * leaps.get(j).before >= before; j--) {
        usual = Math.max(usual, leaps.get(j).length);
      }
      long length = stretches.get(i).first - Math.max(floor, stretches.get(i - 1).last);
      leaps.add(new Leap(length, usual, before, rows - before));
    }
    return leaps;
  }

  /**
   * A time that differs from batch to batch. Spark would write a literal into its generated code,
   * and so compile that anew each time.
   */
  static Column parameter(long micros) {
    UDF0<Long> value = () -> micros;
    return functions.timestamp_micros(
        functions.udf(value, DataTypes.LongType).asNonNullable().apply());
  }
}
