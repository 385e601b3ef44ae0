package dev.lakehouse.app.internal.migration;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.SegmentChanges;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.function.Predicate;

/**
 * The changes of meaning between releases. An upgrade rebuilds only the tables that one of them
 * touches: any other rebuild would fold late rows into closed windows and stop streams for nothing.
 *
 * <p>Only ever add to the end: a table's record holds how many its release knew.
 */
public enum Revisions {
  LONG_MATCHES("since 0.2.0, \"matches\" judges long values that were quarantined untried"),
  MIDNIGHT("since 0.2.0, 24:00 is the next midnight"),
  FOLDER_COLUMNS("since 0.2.0, folders such as year=2024 are columns"),
  FIRST_CELLS("release 0.1.0 misread some cells of workbooks and old dates in Parquet"),
  EXTERNALS("since 0.3.0, a table follows the clock and the code that it calls"),
  FILE_ORDER("since 0.3.0, the names of files tell which has the newer row"),
  WRONG_UPDATES("release 0.2.0 may have updated it to other rows than a build gives"),
  BROKEN_RECORDS("since 0.3.0, a query leaves out a source's broken records"),
  SHORT_YEARS("since 0.3.0, a year such as 68 needs first_year"),
  EARLY_ENDS("since 0.3.0, a second header or an unlabelled total is no row"),
  TOPICS("since 0.3.0, a topic's tombstones, binary keys and prefixed JSON are read"),
  LAST_DELIMITER("since 0.3.0, a record may lack the delimiter that ends its header"),
  FILTERED_KEYS("since 0.3.0, a table remembers the keys that \"where\" leaves out"),
  OPTIONAL_KEYS("since 0.3.0, a part of a key that says required: false may be null"),
  NULL_ELEMENTS("since 0.3.0, a null among an array's objects is filtered"),
  DECLARED_VALUES(
      "since 0.3.0, a typed source's NaN is a number, and \"trim: false\" keeps its empty text"),
  FEED_ORDER("since 0.3.0, a Debezium feed orders itself, and its truncates are applied"),
  FEED_DELETES("since 0.3.0, a row that a feed's snapshot lacks or a tombstone misses is noticed"),
  SIGNED_ZEROS("since 0.3.0, -0.0 in Parquet, ORC and Avro keeps its sign"),
  ORC_INSTANTS("since 0.3.0, Spark's timestamps in ORC are read by their writer's zone"),
  ELAPSED_TIMES("since 0.3.0, a workbook's elapsed time keeps its fraction of a second");

  private static final ImmutableList<Revisions> ALL = ImmutableList.copyOf(values());

  public static final int CURRENT = ALL.size();

  /** The words that {@code plan} gives for the rebuild. */
  private final String reason;

  Revisions(String reason) {
    this.reason = reason;
  }

  /**
   * Tells the files whose schemas may count other records than this release does. It is empty once
   * every table is past those changes, so that a run need not read the schemas.
   */
  public static Optional<Predicate<BronzeFile>> misjudgedFiles(RunRecord published) {
    return published.tables().values().stream()
            .anyMatch(table -> table.basis().revision() <= ALL.indexOf(TOPICS))
        ? Optional.of(
            file -> BuiltTable.mayEndEarly(file) || file.format() == Dialect.Format.MESSAGES)
        : Optional.empty();
  }

  /**
   * Returns why this release would give a table other rows than the one that built it, if it would.
   *
   * @param releaseOf gives the release that made a run, or an empty text if its record is lost
   */
  public static Optional<String> since(
      PipelineSpec pipeline,
      TableRecord last,
      Table table,
      SegmentChanges segments,
      LongFunction<String> releaseOf) {
    return ALL.stream()
        .skip(last.basis().revision())
        .filter(new BuiltTable(pipeline, last, table, segments, releaseOf)::isTouchedBy)
        .map(revision -> revision.reason)
        .findFirst();
  }
}
