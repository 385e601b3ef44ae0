package dev.lakehouse.app.internal.generate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lakehouse.core.internal.lake.Folders;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * State vectors in the shape of OpenSky's, as a receiver hands them on: each file has what arrived
 * in ten minutes. A larger size gives more aircraft. Some reports are lost, some come a little out
 * of order, and a few come very late.
 */
final class FlightGenerator implements FileSeries {
  private static final String HEADER =
      "time,icao24,lat,lon,velocity,heading,vertrate,callsign,onground,alert,spi,squawk,baroaltitude,geoaltitude,lastposupdate,lastcontact\n";
  private static final long START = Instant.parse("2025-06-02T06:00:00Z").getEpochSecond();
  private static final int REPORTS_IN_A_FILE = 60;
  private static final int BYTES_IN_A_REPORT = 118;

  private record Delayed(long arrival, long order, String line) {}

  @Override
  public int usualFiles(long bytes) {
    return (int) Math.max(6, bytes / 100_000_000);
  }

  @Override
  public void write(
      Path folder, long bytes, int files, long seed, LongConsumer progress, Consumer<Path> written)
      throws IOException {
    Dice dice = new Dice(seed);
    List<Flight> fleet =
        Stream.generate(() -> Flight.underWay(dice))
            .limit(Math.max(1, bytes / files / BYTES_IN_A_REPORT / REPORTS_IN_A_FILE))
            .collect(Collectors.toCollection(ArrayList::new));
    PriorityQueue<Delayed> delayed =
        new PriorityQueue<>(
            Comparator.comparingLong(Delayed::arrival).thenComparingLong(Delayed::order));
    for (int i = 0; i < files; i++) {
      long start = START + (long) i * REPORTS_IN_A_FILE * Flight.STEP;
      Path file = folder.resolve(String.format(Locale.ROOT, "synthetic-states-%05d.csv", i));
      Folders.replace(
          file,
          out -> {
            out.write(HEADER.getBytes(UTF_8));
            for (int step = 0; step < REPORTS_IN_A_FILE; step++) {
              byte[] lines =
                  arriving(start + (long) step * Flight.STEP, fleet, delayed, dice).getBytes(UTF_8);
              out.write(lines);
              progress.accept(lines.length);
            }
          });
      written.accept(file);
    }
  }

  private static String arriving(
      long time, List<Flight> fleet, PriorityQueue<Delayed> delayed, Dice dice) {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < fleet.size(); i++) {
      if (fleet.get(i).isOver()) {
        fleet.set(i, Flight.departing(dice));
      }
      Optional<String> report = fleet.get(i).advance(time);
      int delay = delaySeconds(dice);
      if (report.isPresent() && delay > 0) {
        delayed.add(new Delayed(time + delay, time * fleet.size() + i, report.get()));
      } else {
        report.ifPresent(lines::append);
      }
    }
    while (!delayed.isEmpty() && delayed.element().arrival() <= time) {
      lines.append(delayed.remove().line());
    }
    return lines.toString();
  }

  private static int delaySeconds(Dice dice) {
    if (dice.chance(0.002)) {
      return dice.between(900, 1800);
    }
    return dice.chance(0.03) ? dice.between(10, 120) : 0;
  }
}
