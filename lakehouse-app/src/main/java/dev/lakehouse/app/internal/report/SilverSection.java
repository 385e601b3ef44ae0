package dev.lakehouse.app.internal.report;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a silver table's records went, and what its columns hold.
 *
 * @param changes the values that the contract filled, capped or could not read
 */
record SilverSection(
    String name,
    Definition definition,
    String summary,
    boolean isHeldBack,
    List<RowShare> fates,
    Rejects rejects,
    PageTable changes,
    @Nullable ColumnSummaries columns) {
  private static final int MOST_FILLS = 5;
  private static final int LONGEST_FILL = 40;

  /** The counts are those of the contract's last run, and the columns those that readers get. */
  static SilverSection of(
      TableDescription table, TableDescription.Checked checked, Optional<RecordedRun> published) {
    RecordedRun run = checked.run();
    RowAccount account = requireNonNull(run.table(table.name()).orElseThrow().account());
    boolean isHeldBack = run.status() != RecordedRun.Status.PUBLISHED;
    String summary =
        Words.count(account.read(), "record")
            + " read from "
            + String.join(", ", table.sources())
            + ".";
    Optional<Long> versions = table.history().flatMap(run::table).map(RecordedRun.TableState::rows);
    if (versions.isPresent()) {
      summary +=
          " " + table.history().get() + " has " + Words.count(versions.get(), "version") + ".";
    }
    if (account.stale() != 0) {
      summary +=
          " The last good row stays for %s with a later record in the quarantine."
              .formatted(Words.count(account.stale(), "key"));
    }
    return new SilverSection(
        table.name(),
        Definition.of(table),
        summary,
        isHeldBack,
        RowShare.of(account),
        Rejects.of(checked, account),
        PageTable.of(
            List.of("column", "change", "rows", "filled with"),
            Lists.transform(checked.valueChanges(), SilverSection::cells)),
        published.map(last -> ColumnSummaries.of(table, last, isHeldBack)).orElse(null));
  }

  private static List<PageCell> cells(TableDescription.ValueChange change) {
    List<String> fills =
        change.fills().stream().map(fill -> PageCell.label(fill, LONGEST_FILL)).distinct().toList();
    boolean isHidden = change.fills().contains(TableDescription.Hidden.VALUE);
    return List.of(
        PageCell.value(change.column()),
        PageCell.text(change.change()),
        PageCell.number(change.rows()),
        isHidden ? PageCell.HIDDEN : PageCell.text(PageCell.some(fills, MOST_FILLS)));
  }
}
