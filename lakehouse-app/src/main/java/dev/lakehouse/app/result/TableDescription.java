package dev.lakehouse.app.result;

import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.RowAccount;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A table's definition, and what it holds, without sensitive values or secrets.
 *
 * @param isView whether it is only SQL, with no rows of its own
 * @param inputs the sources and tables that it reads, those of {@code references} included
 * @param sources the bronze sources of a silver table; empty for a gold one
 * @param outputs the table, and those that are built with it, such as its quarantine
 * @param history the table of its earlier versions
 * @param layout as the key {@code layout} takes it; empty for none
 * @param lastChecked the last run, blocked or published, that applied a silver table's contract
 * @param rows the published rows. Reading them throws if there are none, or if they are damaged
 */
public record TableDescription(
    String name,
    boolean isView,
    List<String> inputs,
    List<String> sources,
    List<String> outputs,
    Optional<String> history,
    Optional<String> sql,
    String layout,
    Optional<ChartRule> chart,
    Optional<String> description,
    List<Origin> lineage,
    Optional<Checked> lastChecked,
    Supplier<RedactedRows> rows) {
  /** Stands in for a sensitive value. */
  public enum Hidden {
    VALUE
  }

  /**
   * What a column is made from: for silver, fields and SQL in the order in which they are tried,
   * and for gold, columns of its inputs.
   */
  public record Origin(String column, List<String> from, Optional<String> description) {}

  /** A published column. A flag says whether {@code cap} or {@code impute} changed another. */
  public record Column(String name, String type, boolean isHidden, boolean isFlag) {}

  /** Values of a column that the contract changed, and for imputed ones what they became. */
  public record ValueChange(
      String column, String change, long rows, List<@Nullable Object> fills) {}

  /** A quarantined row, with the value that failed or, where there is none, its whole record. */
  public record RejectedRow(
      String reason, @Nullable Object file, @Nullable Object line, Object value) {}

  /** What a contract did in one run. */
  public interface Checked {
    RecordedRun run();

    List<ValueChange> valueChanges();

    /** Finds up to {@code each} rows for each reason, among the quarantine's first million. */
    List<RejectedRow> rejectedRows(List<RowAccount.Reason> reasons, int each);
  }

  /** Rows in which each sensitive value is {@link Hidden#VALUE}. */
  public interface RedactedRows {
    List<Column> columns();

    long count();

    /** Picks data files at random, until they have this many rows or are all. */
    RedactedRows sample(long rows);

    /** Gives these columns of the first {@code limit} rows to {@code action}. */
    void forEach(List<String> columns, long limit, Consumer<List<@Nullable Object>> action);
  }

  public boolean isSilver() {
    return !sources.isEmpty();
  }
}
