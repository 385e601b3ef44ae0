package dev.lakehouse.app.internal.report;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.app.result.TableDescription.Column;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Each column's share of nulls and its histogram, from one pass without Spark. {@code profile}
 * gives exact figures for any size, but takes many times as long.
 */
record ColumnSummaries(List<Summary> summaries, String note) {

  private static final long MOST_ROWS_READ = 5_000_000;
  private static final long MOST_VALUES_KEPT = 2_000_000;
  private static final int MOST_COLUMNS = 250;
  private static final int LONGEST_VALUE = 80;

  record Summary(
      String name,
      String type,
      String nulls,
      boolean hasNulls,
      boolean isHidden,
      Histogram histogram) {}

  static ColumnSummaries of(TableDescription table, RecordedRun run, boolean namesRun) {
    try {
      return read(
          table.rows().get(),
          namesRun ? "These are the published rows, of run " + run.run() + ". " : "");
    } catch (LakehouseException e) {
      return new ColumnSummaries(List.of(), String.valueOf(e.getMessage()));
    }
  }

  boolean isShown() {
    return !summaries.isEmpty() || !note.isEmpty();
  }

  private static ColumnSummaries read(TableDescription.RedactedRows all, String opening) {
    TableDescription.RedactedRows files = all.sample(MOST_ROWS_READ);
    // The flags of filled and capped values are counted with those changes.
    List<Column> wanted = all.columns().stream().filter(column -> !column.isFlag()).toList();
    List<Column> fields = wanted.stream().limit(MOST_COLUMNS).toList();
    double keptShare =
        Math.min(1, (double) MOST_VALUES_KEPT / fields.size() / Math.max(1, files.count()));
    Random seeded = new Random(1);
    long[] nulls = new long[fields.size()];
    ListMultimap<Integer, Object> kept = ArrayListMultimap.create();
    files.forEach(
        Lists.transform(fields, Column::name),
        Long.MAX_VALUE,
        row -> {
          boolean keeps = seeded.nextDouble() < keptShare;
          for (int i = 0; i < fields.size(); i++) {
            Object value = row.get(i);
            if (value == null) {
              nulls[i]++;
            } else if (keeps) {
              kept.put(
                  i, Axis.of(value).isPresent() ? value : PageCell.label(value, LONGEST_VALUE));
            }
          }
        });
    List<Summary> columns = new ArrayList<>();
    for (int i = 0; i < fields.size(); i++) {
      Column field = fields.get(i);
      columns.add(
          new Summary(
              field.name(),
              PageCell.label(field.type(), LONGEST_VALUE),
              PageCell.share(nulls[i], files.count()),
              nulls[i] > 0,
              field.isHidden(),
              Histogram.of(field.isHidden() ? List.of() : kept.get(i))));
    }
    String note = opening;
    if (files.count() < all.count()) {
      String total = Words.count(all.count(), "row");
      note += "From files with " + Words.number(files.count()) + " of the " + total + ". ";
    }
    if (keptShare < 1) {
      String sample = Words.count(Math.round(keptShare * files.count()), "row");
      note += "The histograms are of a random sample of about " + sample + ". ";
    }
    if (wanted.size() > fields.size()) {
      note += "These are the first " + MOST_COLUMNS + " columns.";
    }
    return new ColumnSummaries(columns, note);
  }
}
