package dev.lakehouse.bronze.internal.erase;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.FileSchema;

/** The records to take out of one text, sheet or file of rows. */
final class Cuts {
  final RangeSet<Long> lines = TreeRangeSet.create();
  final RangeSet<Long> bytes = TreeRangeSet.create();

  /** Says how the text is packed, and where its lines end. */
  final FileSchema schema;

  Cuts(FileSchema schema) {
    this.schema = schema;
  }

  /** Returns whether the record is new. */
  boolean add(Extent record) {
    boolean isNew = !take(record);
    (record.isInLines() ? lines : bytes)
        .add(Range.closedOpen(record.start(), record.start() + record.length()));
    return isNew;
  }

  boolean take(Extent record) {
    return (record.isInLines() ? lines : bytes).contains(record.start());
  }
}
