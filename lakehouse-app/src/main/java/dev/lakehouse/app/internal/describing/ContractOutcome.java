package dev.lakehouse.app.internal.describing;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.app.result.TableDescription.Hidden;
import dev.lakehouse.app.result.TableDescription.RejectedRow;
import dev.lakehouse.app.result.TableDescription.ValueChange;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a silver table's contract changed and rejected in one run, without sensitive values. */
record ContractOutcome(SilverTable table, ShownRun shown, RowAccount account)
    implements TableDescription.Checked {
  private static final int MOST_ROWS_READ = 1_000_000;
  private static final List<String> COLUMNS = List.of("file", "line", "reason", "problems", "raw");

  @Override
  public RecordedRun run() {
    return shown.summary();
  }

  /** The components hold fill values and the pipeline's secrets. */
  @Override
  public String toString() {
    return "run " + run().run();
  }

  @Override
  public List<ValueChange> valueChanges() {
    List<ValueChange> changes = new ArrayList<>();

    account
        .unreadable()
        .forEach((column, rows) -> changes.add(change(column, "unreadable, so null", rows)));
    account.backfilled().forEach((column, rows) -> changes.add(change(column, "backfilled", rows)));
    Maps.filterKeys(account.remarks(), column -> !shown.redaction().hides(table.name(), column))
        .forEach(
            (column, remarks) ->
                remarks.forEach((remark, rows) -> changes.add(change(column, remark, rows))));
    account.capped().forEach((column, rows) -> changes.add(change(column, "capped", rows)));
    account.imputed().forEach((column, filling) -> changes.add(imputed(column, filling)));
    changes.sort(Comparator.comparing(ValueChange::column));
    return changes;
  }

  private ValueChange imputed(String column, RowAccount.Filling filling) {
    List<@Nullable Object> fills =
        shown.redaction().hidesFills(table, column)
            ? List.of(Hidden.VALUE)
            : filling.fills().stream().<@Nullable Object>map(RowAccount.Fill::value).toList();
    return new ValueChange(column, "imputed", filling.rows(), fills);
  }

  private static ValueChange change(String column, String change, long rows) {
    return new ValueChange(column, change, rows, List.of());
  }

  @Override
  public List<RejectedRow> rejectedRows(List<RowAccount.Reason> reasons, int each) {
    return reasons.isEmpty()
        ? List.of()
        : shown.read(table.quarantine(), () -> findRejected(reasons, each));
  }

  private List<RejectedRow> findRejected(List<RowAccount.Reason> reasons, int each)
      throws IOException {
    long wanted = reasons.stream().mapToLong(reason -> Math.min(each, reason.rows())).sum();
    ListMultimap<String, RejectedRow> found = LinkedListMultimap.create();
    try (Rows rows = shown.lake().searchable(table.quarantine()).read(COLUMNS)) {
      int left = MOST_ROWS_READ;
      for (List<@Nullable Object> row;
          left-- > 0 && found.size() < wanted && (row = rows.next()) != null; ) {
        String sentence = String.valueOf(row.get(COLUMNS.indexOf("reason")));
        for (String summary : Lists.transform(reasons, RowAccount.Reason::summary)) {
          if (startsWith(sentence, summary) && found.get(summary).size() < each) {
            Object file = row.get(COLUMNS.indexOf("file"));
            Object line = row.get(COLUMNS.indexOf("line"));
            found.put(summary, new RejectedRow(summary, file, line, valueOf(row)));
          }
        }
      }
    }
    return List.copyOf(found.values());
  }

  /**
   * A row's reason is its first problem's summary, then that problem's detail, then its other
   * problems.
   */
  private static boolean startsWith(String sentence, String summary) {
    return sentence.equals(summary)
        || sentence.startsWith(summary + " (")
        || sentence.startsWith(summary + "; ");
  }

  /** The value that failed or, where there is none, the record. */
  private Object valueOf(List<@Nullable Object> row) {
    Redaction redaction = shown.redaction();
    Map<?, ?> problem =
        (Map<?, ?>) ((List<?>) requireNonNull(row.get(COLUMNS.indexOf("problems")))).get(0);
    Object value = problem.get("value");
    if (value == null) {
      return redaction.hidesRecords(table)
          ? Hidden.VALUE
          : String.valueOf(row.get(COLUMNS.indexOf("raw"))).replace("\t", "→");
    }
    boolean isHidden =
        problem.get("column") instanceof String column
            ? redaction.hides(table.name(), column)
            : redaction.hidesWhatIsUsedBy(
                table,
                table.contract().checks().getOrDefault(String.valueOf(problem.get("rule")), ""));
    return isHidden ? Hidden.VALUE : value;
  }
}
