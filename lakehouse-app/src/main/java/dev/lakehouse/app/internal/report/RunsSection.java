package dev.lakehouse.app.internal.report;

import com.google.common.collect.Lists;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows, rejects and time across the last runs. */
record RunsSection(List<Chart> charts, PageTable runs, String note) {
  private static final int MOST_CHARTED = 60;
  private static final int MOST_LISTED = 15;

  private static final List<String> HEADINGS =
      List.of(
          "run", "status", "started", "files landed", "rows in silver", "in quarantine", "time");

  /**
   * What is kept of a run's record, which can be large. The counts are null for a run that built no
   * silver table.
   */
  private record Point(
      long run,
      String status,
      @Nullable Long rows,
      @Nullable Long quarantined,
      double seconds,
      List<PageCell> cells) {
    static Point of(RecordedRun run) {
      String status = run.status().key();
      Long rows = sum(run, RowAccount::accepted);
      Long quarantined = sum(run, RowAccount::quarantined);
      List<PageCell> cells =
          List.of(
              PageCell.number(run.run()),
              new PageCell(status, "status " + status),
              PageCell.value(PageCell.time(run.started())),
              PageCell.number(run.landed().size()),
              PageCell.number(rows == null ? "" : Words.number(rows)),
              PageCell.number(quarantined == null ? "" : Words.number(quarantined)),
              PageCell.number(PageCell.seconds(run.took())));
      return new Point(run.run(), status, rows, quarantined, run.took().toMillis() / 1000.0, cells);
    }
  }

  static RunsSection of(Stream<RecordedRun> history) {
    List<Point> newestFirst = history.limit(MOST_CHARTED).map(Point::of).toList();
    List<Point> runs = Lists.reverse(newestFirst);
    List<Chart> charts =
        List.of(
            chart("Rows in silver", runs, Point::rows),
            chart("Rows in quarantine", runs, Point::quarantined),
            chart("Seconds", runs, Point::seconds));
    return new RunsSection(
        runs.size() < 2 ? List.of() : charts,
        PageTable.of(HEADINGS, newestFirst.stream().limit(MOST_LISTED).map(Point::cells).toList()),
        runs.size() > MOST_LISTED
            ? "The last " + MOST_LISTED + " runs. The command history lists all."
            : "");
  }

  private static @Nullable Long sum(RecordedRun run, Function<RowAccount, Long> count) {
    return run.tables().values().stream()
        .flatMap(table -> Stream.ofNullable(table.account()))
        .map(count)
        .reduce(Long::sum)
        .orElse(null);
  }

  /** What a blocked run would have published is a series of its own. */
  private static Chart chart(
      String title, List<Point> runs, Function<Point, @Nullable Number> measure) {
    List<Chart.Series> series = new ArrayList<>();
    for (RecordedRun.Status status : RecordedRun.Status.values()) {
      List<@Nullable Double> values = new ArrayList<>();
      for (Point run : runs) {
        Number value = run.status().equals(status.key()) ? measure.apply(run) : null;
        values.add(value == null ? null : Double.valueOf(value.doubleValue()));
      }
      if (status == RecordedRun.Status.PUBLISHED || values.stream().anyMatch(Objects::nonNull)) {
        series.add(new Chart.Series(status.key(), values));
      }
    }
    List<String> labels = Lists.transform(runs, run -> Long.toString(run.run()));
    return new Chart(title, Chart.Shape.COLUMNS, "run", "", labels, List.of(), series, "");
  }
}
