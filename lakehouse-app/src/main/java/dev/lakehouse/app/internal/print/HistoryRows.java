package dev.lakehouse.app.internal.print;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.RecordedRun.TableState;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.text.Words;
import java.math.BigDecimal;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The run log as rows, newest first. */
public final class HistoryRows implements Rows {
  private static final List<String> BRIEF =
      List.of("run", "status", "started", "seconds", "restores", "landed", "changed", "problems");
  private static final List<String> FURTHER =
      List.of("rows", "rows_per_second", "windows", "accounts", "erased");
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
    return whole ? Stream.concat(BRIEF.stream(), FURTHER.stream()).toList() : BRIEF;
  }

  @Override
  public @Nullable List<@Nullable Object> next() {
    if (!runs.hasNext()) {
      return null;
    }
    RecordedRun run = runs.next();
    long erased = run.sources().values().stream().mapToLong(RecordedRun.SourceState::erased).sum();
    List<@Nullable Object> row =
        Lists.newArrayList(
            run.run(),
            run.status().key(),
            run.started().truncatedTo(ChronoUnit.SECONDS),
            BigDecimal.valueOf(run.took().toMillis() / 100, 1));
    row.add(run.restores());
    if (!whole) {
      row.add(inputInBrief(run.landed(), erased));
      row.add(Words.clip(changesInBrief(run), WIDEST_CHANGES));
      row.add(Words.clip(String.join(" ", run.problems()), WIDEST_PROBLEMS));
      return row;
    }
    ObjectNode windows = Json.object();
    ObjectNode accounts = Json.object();
    for (String name : run.tables().keySet()) {
      run.table(name).map(TableState::window).ifPresent(it -> windows.set(name, Json.figures(it)));
      run.table(name)
          .map(TableState::account)
          .ifPresent(it -> accounts.set(name, Json.figures(it)));
    }
    Object changed = Maps.toMap(run.changed(), table -> run.table(table).orElseThrow().rows());
    Collections.addAll(row, run.landed(), changed, run.problems());
    row.add(run.rows());
    row.add(run.rowsPerSecond());
    Collections.addAll(row, windows, accounts, erased);
    return row;
  }

  @Override
  public void close() {}

  private static String inputInBrief(List<String> files, long erased) {
    if (files.isEmpty()) {
      return erased > 0 ? Words.number(erased) + " erased" : "";
    }
    return files.size() > 1 ? Words.count(files.size(), "file") : files.get(0);
  }

  private static String changesInBrief(RecordedRun run) {
    StringJoiner all = new StringJoiner(", ");
    for (String name : run.changed()) {
      TableState table = run.table(name).orElseThrow();
      long deleted = table.account() == null ? 0 : table.account().deleted();
      String note = deleted == 0 ? "" : " (" + Words.number(deleted) + " deleted)";
      all.add(name + " " + Words.number(table.rows()) + note);
    }
    return all.toString();
  }
}
