package dev.lakehouse.app.internal.report;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;

/** A quarantine's commonest reasons, each with some of its rows. */
record Rejects(List<Reason> reasons, String note) {
  private static final int MOST_REASONS = 12;
  private static final int MOST_EXAMPLES = 3;

  record Reason(String summary, String rows, PageTable examples) {}

  static Rejects of(TableDescription.Checked checked, RowAccount account) {
    List<RowAccount.Reason> commonest = account.reasons().stream().limit(MOST_REASONS).toList();
    long others =
        account.quarantined() - commonest.stream().mapToLong(RowAccount.Reason::rows).sum();
    String note =
        others > 0 ? "Rarer reasons account for " + Words.count(others, "more row") + ". " : "";
    ListMultimap<String, List<PageCell>> examples = ArrayListMultimap.create();
    try {
      for (TableDescription.RejectedRow row : checked.rejectedRows(commonest, MOST_EXAMPLES)) {
        examples.put(
            row.reason(),
            List.of(
                PageCell.value(row.file()),
                PageCell.value(row.line()),
                PageCell.value(row.value())));
      }
    } catch (LakehouseException e) {
      note += e.getMessage();
    }
    List<Reason> reasons = new ArrayList<>();
    for (RowAccount.Reason reason : commonest) {
      PageTable rows =
          PageTable.of(List.of("file", "line", "value"), examples.get(reason.summary()));
      reasons.add(
          new Reason(PageCell.sentence(reason.summary()), Words.count(reason.rows(), "row"), rows));
    }
    return new Rejects(reasons, note);
  }

  boolean hasReasons() {
    return !reasons.isEmpty();
  }
}
