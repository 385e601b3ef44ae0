package dev.lakehouse.core.internal.step;

import dev.lakehouse.core.internal.table.files.TableFiles;
import java.util.Collection;
import java.util.Optional;

/**
 * What a source or a table does in a run. It is all that passes from one step to the next.
 *
 * @param segments a source's own, or those of the sources that a table reads itself
 * @param added the rows that an updated table gains, once its step has been staged
 */
public record Change(Kind kind, SegmentChanges segments, Optional<TableFiles> added) {
  /** How far a reader can rely on the rows that it has seen. */
  public enum Kind {
    UNCHANGED,
    /** Rows are added and removed, and the others stay. */
    UPDATED,
    REPLACED
  }

  public Change(Kind kind, SegmentChanges segments) {
    this(kind, segments, Optional.empty());
  }

  public static SegmentChanges segmentsOf(Collection<Change> changes) {
    return SegmentChanges.of(changes.stream().map(Change::segments).toList());
  }

  public Change adding(TableFiles rows) {
    return new Change(Kind.UPDATED, segments, Optional.of(rows));
  }

  public Change replaced() {
    return new Change(Kind.REPLACED, segments);
  }

  /** What a reader that follows this change has to read. */
  public long bytes() {
    return added
        .map(TableFiles::bytes)
        .orElseGet(
            () ->
                SegmentChanges.bytesOf(segments.came()) + SegmentChanges.bytesOf(segments.went()));
  }
}
