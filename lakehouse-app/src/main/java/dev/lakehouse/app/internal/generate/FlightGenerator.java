package dev.lakehouse.app.internal.generate;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * State vectors in the shape of OpenSky's, as a receiver hands them on: each file has what arrived
 * in ten minutes. A larger size gives more aircraft. Some reports are lost, some come a little out
 * of order, and a few come very late.
 */
final class FlightGenerator {
  private static final String HEADER =
      "time,icao24,lat,lon,velocity,heading,vertrate,callsign,onground,alert,spi,squawk,baroaltitude,geoaltitude,lastposupdate,lastcontact";
  private static final long START = Instant.parse("2025-06-02T06:00:00Z").getEpochSecond();
  private static final int REPORTS_IN_A_FILE = 60;
  private static final int BYTES_IN_A_REPORT = 118;

  private final Dice dice;
  private final List<Flight> fleet = new ArrayList<>();

  /** The late reports, by their time of arrival. */
  private final NavigableMap<Long, List<String>> delayed = new TreeMap<>();

  private long time = START;

  private FlightGenerator(Dice dice, long aircraft) {
    this.dice = dice;
    do {
      fleet.add(new Flight(dice, /* underWay= */ true));
    } while (fleet.size() < aircraft);
  }

  static void write(SyntheticFiles out) {
    int files = out.seriesLength((int) Math.max(6, out.bytes / 100_000_000));
    FlightGenerator sky =
        new FlightGenerator(out.dice, out.bytes / files / BYTES_IN_A_REPORT / REPORTS_IN_A_FILE);
    out.series(
        files,
        i ->
            out.write(
                String.format(Locale.ROOT, "synthetic-states-%05d.csv", i),
                HEADER,
                Stream.generate(sky::step).limit(REPORTS_IN_A_FILE).flatMap(List::stream)));
  }

  /** Flies on, and returns the reports that arrive meanwhile. */
  private List<String> step() {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < fleet.size(); i++) {
      if (fleet.get(i).isOver()) {
        fleet.set(i, new Flight(dice, /* underWay= */ false));
      }
      Optional<String> report = fleet.get(i).advance(time);
      int delay = delaySeconds();
      if (report.isPresent() && delay > 0) {
        delayed.computeIfAbsent(time + delay, any -> new ArrayList<>()).add(report.get());
      } else {
        report.ifPresent(lines::add);
      }
    }
    while (!delayed.isEmpty() && delayed.firstKey() <= time) {
      lines.addAll(delayed.pollFirstEntry().getValue());
    }
    time += Flight.STEP;
    return lines;
  }

  private int delaySeconds() {
    if (dice.chance(0.002)) {
      return dice.between(900, 1800);
    }
    return dice.chance(0.03) ? dice.between(10, 120) : 0;
  }
}
