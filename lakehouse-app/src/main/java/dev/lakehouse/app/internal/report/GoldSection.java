package dev.lakehouse.app.internal.report;

import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.app.result.TableDescription.Column;
import dev.lakehouse.app.result.TableDescription.RedactedRows;
import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A gold table's chart and first rows, as readers get them. */
record GoldSection(
    String name,
    Definition definition,
    String summary,
    List<RowShare> fates,
    @Nullable Chart chart,
    PageTable firstRows,
    String note) {
  private static final int MOST_ROWS = 10;
  private static final int MOST_COLUMNS = 30;

  static GoldSection ofView(TableDescription view) {
    String summary =
        "A view"
            + (view.inputs().isEmpty() ? "" : " of " + String.join(", ", view.inputs()))
            + ". The command show computes its rows.";
    return new GoldSection(
        view.name(),
        Definition.of(view),
        summary,
        List.of(),
        null,
        PageTable.of(List.of(), List.of()),
        "");
  }

  static GoldSection of(TableDescription table, RecordedRun run) {
    RecordedRun.TableState state = run.table(table.name()).orElseThrow();
    WindowAccount window = state.window();
    String summary =
        Words.count(state.rows(), "row")
            + (table.inputs().isEmpty() ? "" : " from " + String.join(", ", table.inputs()))
            + (", built in run " + state.builtInRun() + ".")
            + (window == null ? "" : " " + Words.count(window.open(), "window") + " still open.");
    Chart chart = null;
    PageTable firstRows = PageTable.of(List.of(), List.of());
    String note = state.rows() > MOST_ROWS ? "The first " + MOST_ROWS + " rows. " : "";
    try {
      RedactedRows rows = table.rows().get();
      List<Column> columns = rows.columns();
      firstRows = firstRows(rows, columns);
      if (columns.size() > MOST_COLUMNS) {
        note += "The first " + MOST_COLUMNS + " of " + Words.count(columns.size(), "column") + ". ";
      }
      Optional<String> obstacle = table.chart().flatMap(rule -> obstacle(rule, columns));
      if (obstacle.isPresent()) {
        note += "There is no chart, because " + obstacle.get() + ".";
      } else if (table.chart().isPresent() && state.rows() > 0) {
        chart = new ChartPoints(table.chart().get()).read(rows);
      }
    } catch (LakehouseException e) {
      note = String.valueOf(e.getMessage());
    }
    List<RowShare> fates = window == null ? List.of() : RowShare.of(window);
    return new GoldSection(
        table.name(), Definition.of(table), summary, fates, chart, firstRows, note);
  }

  private static Optional<String> obstacle(ChartRule chart, List<Column> columns) {
    for (String column : chart.columns()) {
      Optional<Column> found =
          columns.stream().filter(each -> each.name().equalsIgnoreCase(column)).findFirst();
      if (found.isEmpty()) {
        return Optional.of("the published table has no column " + Words.quote(column));
      }
      if (found.get().isHidden()) {
        return Optional.of("the values of " + Words.quote(column) + " are hidden");
      }
    }
    return Optional.empty();
  }

  private static PageTable firstRows(RedactedRows rows, List<Column> all) {
    List<String> columns = all.stream().limit(MOST_COLUMNS).map(Column::name).toList();
    List<List<PageCell>> cells = new ArrayList<>();
    rows.forEach(
        columns,
        MOST_ROWS,
        row ->
            cells.add(
                IntStream.range(0, row.size())
                    .mapToObj(
                        i -> all.get(i).isHidden() ? PageCell.HIDDEN : PageCell.value(row.get(i)))
                    .toList()));
    return PageTable.of(columns, cells);
  }
}
