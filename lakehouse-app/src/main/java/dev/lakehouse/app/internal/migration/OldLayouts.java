package dev.lakehouse.app.internal.migration;

import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import java.util.Optional;

/**
 * The earliest lakes of format 1 hashed a table's whole layout into its definition, and recorded no
 * arrangement. Such a table keeps its hash until it is edited.
 */
public final class OldLayouts {
  private OldLayouts() {}

  /** Returns what those lakes hashed in the place of a table's digest and partitions. */
  public static Optional<String> formOf(Table table, PipelineSpec pipeline) {
    return Optional.ofNullable(pipeline.project().digestsWithLayout().get(table.name()));
  }

  /**
   * Returns the arrangement of a table's files, which is the pipeline's if its definition covers
   * it.
   */
  public static String arrangementOf(TableRecord record, Table table) {
    return requireNonNullElse(record.basis().arrangement(), table.storage().layout().arrangement());
  }
}
