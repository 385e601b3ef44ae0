package dev.lakehouse.silver.internal.values;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** A time as it was written, with its zone if it named one. */
record Moment(LocalDateTime time, @Nullable ZoneId zone) {
  static final String OUT_OF_RANGE = "is outside the years 1 to 9999";
  private static final int LAST_YEAR = 9999;

  static Moment of(Instant instant) {
    return new Moment(LocalDateTime.ofInstant(instant, ZoneOffset.UTC), ZoneOffset.UTC);
  }

  Moment nextDay() {
    return new Moment(time.plusDays(1), zone);
  }

  /**
   * In Spark's form. A date is the day as it was written, and a timestamp_ntz the time as it was
   * written, unless it names a zone and the column has another.
   */
  Object as(DataType type, @Nullable ZoneId ofColumn, boolean isExact) throws Unreadable {
    if (time.getYear() < 1 || time.getYear() > LAST_YEAR) {
      throw new Unreadable(OUT_OF_RANGE);
    }
    if (isExact) {
      requireRoom(type, ofColumn);
    }
    if (type.equals(DataTypes.TimestampType)) {
      return zone == null && ofColumn != null
          ? in(ofColumn)
          : micros(time.atZone(requireNonNullElse(zone, ZoneOffset.UTC)).toInstant());
    }
    LocalDateTime local =
        zone == null || ofColumn == null
            ? time
            : time.atZone(zone).withZoneSameInstant(ofColumn).toLocalDateTime();
    if (type.equals(DataTypes.DateType)) {
      return (int) local.toLocalDate().toEpochDay();
    }
    return micros(local.toInstant(ZoneOffset.UTC));
  }

  private void requireRoom(DataType type, @Nullable ZoneId ofColumn) throws Unreadable {
    if (type.equals(DataTypes.DateType) && !time.toLocalTime().equals(LocalTime.MIDNIGHT)) {
      throw Unreadable.inexact("has a time of day", type);
    }
    if (time.get(ChronoField.NANO_OF_SECOND) % 1000 != 0) {
      throw Unreadable.inexact("has decimals after the sixth", type);
    }
    if (type.equals(DataTypes.TimestampNTZType)
        && ofColumn == null
        && zone != null
        && !zone.normalized().equals(ZoneOffset.UTC)) {
      throw Unreadable.inexact("has an offset", type);
    }
  }

  /** Of the hour that comes twice, the first is taken. */
  private Object in(ZoneId region) throws Unreadable {
    List<ZoneOffset> offsets = region.getRules().getValidOffsets(time);
    if (offsets.isEmpty()) {
      throw new Unreadable("is a time that the clocks skip in " + region);
    }
    long micros = micros(time.toInstant(offsets.get(0)));
    return offsets.size() > 1 ? new Remarked(micros, Remarked.REPEATED_HOUR) : micros;
  }

  private static long micros(Instant instant) {
    return instant.getEpochSecond() * 1_000_000 + instant.get(ChronoField.MICRO_OF_SECOND);
  }
}
