package dev.lakehouse.app.internal.report;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.rows.Rows;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * Each column's share of nulls and its histogram, from one pass without Spark. {@code profile}
 * gives exact figures for any size, but takes many times as long.
 */
record ColumnSummaries(List<Summary> summaries, String note) {
  static final ColumnSummaries NONE = new ColumnSummaries(List.of(), "");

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

  static ColumnSummaries of(SilverTable table, ShownRun run, boolean namesRun) {
    try {
      return read(
          table,
          run,
          namesRun ? "These are the published rows, of run " + run.record().run() + ". " : "");
    } catch (IOException | LakehouseException e) {
      return new ColumnSummaries(List.of(), run.unreadable(table.name()));
    }
  }

  boolean isShown() {
    return !summaries.isEmpty() || !note.isEmpty();
  }

  private static ColumnSummaries read(SilverTable table, ShownRun run, String note)
      throws IOException {
    TableFiles all = run.lake().files(table.name());
    TableFiles files = someFilesOf(all);
    // The flags of filled and capped values are counted with those changes.
    Set<String> flags =
        table.contract().columns().stream()
            .flatMap(
                column ->
                    Streams.concat(
                        column.cap().map(any -> column.cappedFlag()).stream(),
                        column.impute().map(any -> column.imputedFlag()).stream()))
            .collect(toImmutableSet());
    List<StructField> wanted =
        Arrays.stream(all.schema().fields())
            .filter(field -> !flags.contains(field.name()))
            .toList();
    List<StructField> fields = wanted.stream().limit(MOST_COLUMNS).toList();
    double keptShare =
        Math.min(1, (double) MOST_VALUES_KEPT / fields.size() / Math.max(1, files.rows()));
    Random seeded = new Random(1);
    long[] nulls = new long[fields.size()];
    ListMultimap<Integer, Object> kept = ArrayListMultimap.create();
    try (Rows rows =
        TableRows.of(
            files,
            Search.all(TableRows.kinds(files))
                .select(Lists.transform(fields, StructField::name)))) {
      for (List<@Nullable Object> row = rows.next(); row != null; row = rows.next()) {
        boolean keeps = seeded.nextDouble() < keptShare;
        for (int i = 0; i < fields.size(); i++) {
          Object value = row.get(i);
          if (value == null) {
            nulls[i]++;
          } else if (keeps) {
            kept.put(i, Axis.of(value).isPresent() ? value : Cell.label(value, LONGEST_VALUE));
          }
        }
      }
    }
    List<Summary> columns = new ArrayList<>();
    for (int i = 0; i < fields.size(); i++) {
      StructField field = fields.get(i);
      boolean isHidden = run.concealment().hides(table.name(), field.name());
      columns.add(
          new Summary(
              field.name(),
              Cell.label(field.dataType().simpleString(), LONGEST_VALUE),
              Cell.share(nulls[i], files.rows()),
              nulls[i] > 0,
              isHidden,
              Histogram.of(isHidden ? List.of() : kept.get(i))));
    }
    return new ColumnSummaries(
        columns,
        note
            + (files.rows() < all.rows()
                ? "From files with "
                    + Words.number(files.rows())
                    + " of the "
                    + Words.count(all.rows(), "row")
                    + ". "
                : "")
            + (keptShare < 1
                ? "The histograms are of a random sample of about "
                    + Words.count(Math.round(keptShare * files.rows()), "row")
                    + ". "
                : "")
            + (wanted.size() > fields.size()
                ? "These are the first " + MOST_COLUMNS + " columns."
                : ""));
  }

  /** A large table is represented by files that are picked at random. */
  private static TableFiles someFilesOf(TableFiles table) {
    List<DataFile> shuffled = new ArrayList<>(table.files());
    Collections.shuffle(shuffled, new Random(1));
    int taken = 0;
    for (long rows = 0; taken < shuffled.size() && rows < MOST_ROWS_READ; taken++) {
      rows += shuffled.get(taken).rows();
    }
    return table.with(shuffled.subList(0, taken));
  }
}
