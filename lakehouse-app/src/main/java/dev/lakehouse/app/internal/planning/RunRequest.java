package dev.lakehouse.app.internal.planning;

import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import java.util.Set;

/**
 * What a caller asks of a run.
 *
 * @param tables are built anew, whether or not anything has changed
 * @param reread the sources that are read from their start
 * @param leftOut the tables and sources that {@code --select} has not chosen
 * @param keepsGoing whether a problem holds back only what depends on it
 * @param isFromProduction whether the sources that production has take no input
 */
@RecordBuilder
public record RunRequest(
    boolean isFull,
    Set<String> tables,
    Set<String> reread,
    Set<String> leftOut,
    boolean keepsGoing,
    boolean isFromProduction)
    implements RunRequestBuilder.With {
  public static final RunRequest NONE =
      new RunRequest(false, Set.of(), Set.of(), Set.of(), false, false);
  public static final RunRequest FULL =
      new RunRequest(true, Set.of(), Set.of(), Set.of(), false, false);

  /** Whether nothing is built or read anew. */
  public boolean isEmpty() {
    return !isFull && tables.isEmpty() && reread.isEmpty();
  }

  public List<Table> selectedOf(PipelineSpec pipeline) {
    return pipeline.tables().stream().filter(table -> !leftOut.contains(table.name())).toList();
  }

  /** Returns what is still asked once a run has published, and has read these sources. */
  public RunRequest after(List<String> read) {
    Set<String> unread = Sets.difference(reread, Set.copyOf(read)).immutableCopy();
    return new RunRequest(false, Set.of(), unread, leftOut, keepsGoing, isFromProduction);
  }
}
