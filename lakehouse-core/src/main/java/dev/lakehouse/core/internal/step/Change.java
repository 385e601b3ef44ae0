package dev.lakehouse.core.internal.step;

import dev.lakehouse.core.internal.table.files.FileChange;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.util.Collection;
import java.util.Optional;

/**
 * How an input differs from the version that its reader has recorded. It is all that passes from
 * one step to the next, and it may span several runs.
 *
 * @param segments a source's own, or those of the sources that a table reads itself
 * @param versions for a table that has been staged or kept, if the version that was read is still
 *     there
 */
public record Change(Kind kind, SegmentChanges segments, Optional<Versions> versions) {
  /** How far a reader can rely on the rows that it has seen. */
  public enum Kind {
    UNCHANGED,
    /** Rows are added and removed, and the others stay. */
    UPDATED,
    REPLACED,
    /** The version that was read is gone, so nothing tells what has changed. */
    UNKNOWN
  }

  /**
   * A table's old and new list of files.
   *
   * @param before has the rows that the reader has seen
   */
  public record Versions(TableFiles before, TableFiles after) {}

  public Change(Kind kind, SegmentChanges segments) {
    this(kind, segments, Optional.empty());
  }

  public static SegmentChanges segmentsOf(Collection<Change> changes) {
    return SegmentChanges.of(changes.stream().map(Change::segments).toList());
  }

  /** Returns this change with a table's files, which may show that it is none. */
  public Change between(TableFiles before, TableFiles after) {
    return new Change(
        FileChange.between(before, after).filter(FileChange::isEmpty).isPresent()
            ? Kind.UNCHANGED
            : kind,
        segments,
        Optional.of(new Versions(before, after)));
  }

  public boolean isUnchanged() {
    return kind == Kind.UNCHANGED;
  }

  /**
   * Returns the files that a table lost and gained. Empty without both versions, or if their
   * columns differ.
   */
  public Optional<FileChange> files() {
    return versions.flatMap(both -> FileChange.between(both.before(), both.after()));
  }

  /** What a reader of the segments has to read to follow this change. */
  public long bytes() {
    return SegmentChanges.bytesOf(segments.came()) + SegmentChanges.bytesOf(segments.went());
  }
}
