package dev.lakehouse.app.internal.generate;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** One made-up flight over Europe: it taxis, climbs, cruises, descends and taxis again. */
final class Flight {
  /** Seconds between two reports. */
  static final int STEP = 10;

  private static final int TAXI_SECONDS = 300;
  private static final double CLIMB_METRES_A_SECOND = 9;
  private static final double METRES_IN_A_DEGREE = 111_000;

  private final Dice dice;
  private final String address;
  private final String callsign;
  private final String squawk;
  private final String missing;
  private final int duration;
  private final double ceiling;
  private final double cruise;
  private int elapsed;
  private int silentSteps;
  private double latitude;
  private double longitude;
  private double heading;

  /** A flight that is {@code underWay} is at a random point of its way. */
  Flight(Dice dice, boolean underWay) {
    this.dice = dice;
    // Some addresses look like numbers, as 00e123 does.
    address =
        dice.chance(0.05)
            ? "00e" + dice.between(100, 999)
            : String.format(Locale.ROOT, "%06x", dice.between(0, 0xffffff));
    callsign =
        dice.chance(0.03)
            ? ""
            : String.format(
                Locale.ROOT,
                "%-8s",
                dice.pick(List.of("SYN", "ZZA", "QQX", "XXL")) + dice.between(1, 9999));
    squawk = dice.chance(0.2) ? "" : String.format(Locale.ROOT, "%04o", dice.between(0, 3071));
    missing = dice.chance(0.3) ? "NaN" : "";
    duration = 60 * dice.between(40, 180);
    ceiling = dice.between(8000, 12_000);
    cruise = dice.around(230, 15);
    elapsed = underWay ? dice.between(0, duration - 1) : 0;
    latitude = dice.around(48, 4);
    longitude = dice.around(8, 8);
    heading = dice.between(0, 359);
  }

  boolean isOver() {
    return elapsed >= duration;
  }

  /** Flies on, and gives a line unless the aircraft is out of range. */
  Optional<String> advance(long time) {
    double before = altitude();
    elapsed += STEP;
    double altitude = altitude();
    double speed =
        Math.max(0, dice.around(altitude == 0 ? 8 : 80 + (cruise - 80) * altitude / ceiling, 2));
    heading = (heading + dice.around(0, 0.5) + 360) % 360;
    double degrees = speed * STEP / METRES_IN_A_DEGREE;
    latitude += degrees * StrictMath.cos(StrictMath.toRadians(heading));
    longitude +=
        degrees
            * StrictMath.sin(StrictMath.toRadians(heading))
            / StrictMath.cos(StrictMath.toRadians(latitude));
    if (silentSteps > 0) {
      silentSteps--;
    } else if (dice.chance(0.003)) {
      silentSteps = dice.between(3, 40);
    }
    if (silentSteps > 0) {
      return Optional.empty();
    }
    boolean placed = !dice.chance(0.04);
    boolean moving = !dice.chance(0.03);
    String line =
        String.join(
            ",",
            Long.toString(time),
            address,
            number(placed, latitude, 4),
            number(placed, longitude, 4),
            number(moving, speed, 2),
            number(moving, heading, 2),
            number(moving && altitude > 0, (altitude - before) / STEP, 2),
            callsign,
            truth(altitude == 0),
            truth(dice.chance(0.002)),
            truth(dice.chance(0.001)),
            squawk,
            number(altitude > 0, dice.around(altitude, 5), 1),
            number(placed && altitude > 0, dice.around(altitude * 1.02, 8), 1),
            number(placed, time - dice.between(0, 9000) / 1000.0, 3),
            number(true, time - dice.between(0, 999) / 1000.0, 3));
    // Now and then a receiver drops the end of a line.
    return Optional.of(dice.chance(0.0003) ? line.substring(0, line.length() / 2) : line);
  }

  private double altitude() {
    return Math.max(
        0,
        Math.min(
            ceiling,
            CLIMB_METRES_A_SECOND * (Math.min(elapsed, duration - elapsed) - TAXI_SECONDS)));
  }

  private String number(boolean known, double value, int decimals) {
    return known ? Dice.format(value, decimals) : missing;
  }

  private static String truth(boolean value) {
    return value ? "True" : "False";
  }
}
