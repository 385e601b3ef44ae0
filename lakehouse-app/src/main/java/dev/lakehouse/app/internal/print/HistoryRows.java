package dev.lakehouse.app.internal.print;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.text.Words;
import java.math.BigDecimal;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The run log as rows, newest first. */
public final class HistoryRows implements Rows {
  private static final int WIDEST_CHANGES = 50;
  private static final int WIDEST_PROBLEMS = 70;

  private final Iterator<RecordedRun> runs;
  private final boolean whole;

  /** If {@code whole}, lists stay lists and sentences are not cut. */
  public HistoryRows(Stream<RecordedRun> runs, boolean whole) {
    this.runs = runs.iterator();
    this.whole = whole;
  }

  @Override
  public List<String> columns() {
    List<String> all =
        List.of(
            "run",
            "status",
            "started",
            "seconds",
            "restores",
            "landed",
            "changed",
            "problems",
            "rows",
            "rows_per_second",
            "windows",
            "accounts",
            "erased");
    return whole ? all : all.subList(0, all.indexOf("rows"));
  }

  /** A window's account as programs get it. Only add to it. */
  public static Map<String, @Nullable Object> figures(WindowAccount window) {
    Map<String, @Nullable Object> figures = new LinkedHashMap<>();
    figures.put("windowed", window.windowed());
    figures.put("late", window.late());
    figures.put("set_aside", window.setAside());
    figures.put("open", window.open());
    figures.put("watermark", window.watermark());
    figures.put("state_rows", window.batch().stateRows());
    figures.put("state_bytes", window.batch().stateBytes());
    figures.put("batch_late", window.batch().late());
    figures.put("batch_set_aside", window.batch().setAside());
    return figures;
  }

  /** A silver table's account as programs get it. Only add to it. */
  public static Map<String, Long> figures(RowAccount account) {
    Map<String, Long> figures = new LinkedHashMap<>();
    figures.put("read", account.read());
    figures.put("accepted", account.accepted());
    figures.put("quarantined", account.quarantined());
    figures.put("filtered", account.filtered());
    figures.put("duplicates", account.duplicates());
    figures.put("deleted", account.deleted());
    if (account.stale() > 0) {
      figures.put("stale", account.stale());
    }
    return figures;
  }

  @Override
  public @Nullable List<@Nullable Object> next() {
    if (!runs.hasNext()) {
      return null;
    }
    RecordedRun run = runs.next();
    List<String> landed = run.landed();
    Map<String, Long> changed =
        Maps.toMap(run.changed(), table -> run.table(table).orElseThrow().rows());
    long erased = run.sources().values().stream().mapToLong(RecordedRun.SourceState::erased).sum();
    return Arrays.<@Nullable Object>asList(
            run.run(),
            run.status().key(),
            run.started().truncatedTo(ChronoUnit.SECONDS),
            BigDecimal.valueOf(run.took().toMillis() / 100, 1),
            run.restores(),
            whole
                ? landed
                : landed.isEmpty() && erased > 0
                    ? Words.number(erased) + " erased"
                    : filesInBrief(landed),
            whole ? changed : tablesInBrief(changed, run),
            whole ? run.problems() : Words.clip(String.join(" ", run.problems()), WIDEST_PROBLEMS),
            run.rows(),
            run.rowsPerSecond(),
            Maps.transformValues(
                Maps.filterValues(run.tables(), table -> table.window() != null),
                table -> figures(requireNonNull(table.window()))),
            Maps.transformValues(
                Maps.filterValues(run.tables(), table -> table.account() != null),
                table -> figures(requireNonNull(table.account()))),
            erased)
        .subList(0, columns().size());
  }

  @Override
  public void close() {}

  private static String deletedFrom(String table, RecordedRun run) {
    RowAccount account = requireNonNull(run.tables().get(table)).account();
    return account == null || account.deleted() == 0
        ? ""
        : " (" + Words.number(account.deleted()) + " deleted)";
  }

  private static String filesInBrief(List<String> files) {
    return files.size() > 1 ? Words.count(files.size(), "file") : String.join("", files);
  }

  private static String tablesInBrief(Map<String, Long> rowsByTable, RecordedRun run) {
    String all =
        rowsByTable.entrySet().stream()
            .map(
                table ->
                    table.getKey()
                        + " "
                        + Words.number(table.getValue())
                        + deletedFrom(table.getKey(), run))
            .collect(joining(", "));
    return Words.clip(all, WIDEST_CHANGES);
  }
}
