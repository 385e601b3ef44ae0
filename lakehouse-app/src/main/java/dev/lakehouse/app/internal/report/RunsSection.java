package dev.lakehouse.app.internal.report;

import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows, rejects and time across the last runs. */
record RunsSection(List<Chart> charts, Grid runs, String note) {
  private static final int MOST_CHARTED = 60;
  private static final int MOST_LISTED = 15;

  /**
   * What is kept of a run's record, which can be large. The counts are null for a run that built no
   * silver table.
   */
  private record Point(
      long run,
      String status,
      String started,
      long landed,
      @Nullable Long rows,
      @Nullable Long quarantined,
      long millis) {
    static Point of(RunRecord run) {
      List<RowAccount> accounts =
          run.tables().values().stream()
              .flatMap(table -> Stream.ofNullable(table.account()))
              .toList();
      Optional<List<RowAccount>> counted = Optional.of(accounts).filter(all -> !all.isEmpty());
      return new Point(
          run.run(),
          run.status().key(),
          run.started(),
          run.sources().values().stream().mapToLong(source -> source.landed().size()).sum(),
          counted.map(all -> all.stream().mapToLong(RowAccount::accepted).sum()).orElse(null),
          counted.map(all -> all.stream().mapToLong(RowAccount::quarantined).sum()).orElse(null),
          run.millis());
    }

    List<Cell> cells() {
      return List.of(
          Cell.number(run),
          new Cell(status, "status " + status),
          Cell.value(Cell.time(started)),
          Cell.number(landed),
          count(rows),
          count(quarantined),
          Cell.number(Cell.seconds(millis)));
    }

    private static Cell count(@Nullable Long count) {
      return count == null ? Cell.number("") : Cell.number(count);
    }
  }

  static RunsSection of(RunLog log) {
    List<Point> newestFirst = log.newestFirst().limit(MOST_CHARTED).map(Point::of).toList();
    List<Point> runs = Lists.reverse(newestFirst);
    List<Chart> charts =
        runs.size() < 2
            ? List.of()
            : List.of(
                chart("Rows in silver", runs, Point::rows),
                chart("Rows in quarantine", runs, Point::quarantined),
                chart("Seconds", runs, run -> run.millis() / 1000.0));
    return new RunsSection(
        charts,
        Grid.of(
            List.of(
                "run",
                "status",
                "started",
                "files landed",
                "rows in silver",
                "in quarantine",
                "time"),
            newestFirst.stream().limit(MOST_LISTED).map(Point::cells).toList()),
        runs.size() > MOST_LISTED
            ? "The last " + MOST_LISTED + " runs. The command history lists all."
            : "");
  }

  /** What a blocked run would have published is a series of its own. */
  private static Chart chart(
      String title, List<Point> runs, Function<Point, @Nullable Number> measure) {
    List<Chart.Series> series = new ArrayList<>();
    for (RunRecord.Status status : RunRecord.Status.values()) {
      List<@Nullable Double> values = new ArrayList<>();
      for (Point run : runs) {
        Number value = run.status().equals(status.key()) ? measure.apply(run) : null;
        values.add(value == null ? null : Double.valueOf(value.doubleValue()));
      }
      if (status == RunRecord.Status.PUBLISHED || values.stream().anyMatch(Objects::nonNull)) {
        series.add(new Chart.Series(status.key(), values));
      }
    }
    return new Chart(
        title,
        Chart.Shape.COLUMNS,
        "run",
        "",
        Lists.transform(runs, run -> Long.toString(run.run())),
        List.of(),
        series,
        "");
  }
}
