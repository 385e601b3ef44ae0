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
 */
public final class Revisions {

  /**
   * One change.
   *
   * @param touches whether a table that was built before it may now have other rows
   * @param reason for {@code plan}
   */
  private record Revision(Predicate<BuiltTable> touches, String reason) {}

  private static final Revision EARLY_ENDS =
      new Revision(
          BuiltTable::hasFileThatEndsEarly,
          "since 0.3.0, a second header or an unlabelled total is no row");

  private static final Revision TOPICS =
      new Revision(
          BuiltTable::readsATopicOtherwise,
          "since 0.3.0, a topic's tombstones, binary keys and prefixed JSON are read");

  /** Only ever add to the end: a table's record holds how many its release knew. */
  private static final ImmutableList<Revision> ALL =
      ImmutableList.of(
          new Revision(
              table -> table.quarantinedFor("is too long for its pattern to be tried"),
              "since 0.2.0, \"matches\" judges long values that were quarantined untried"),
          new Revision(
              table -> table.quarantinedFor("is not a timestamp that exists"),
              "since 0.2.0, 24:00 is the next midnight"),
          new Revision(
              BuiltTable::readsAFolder, "since 0.2.0, folders such as year=2024 are columns"),
          new Revision(
              BuiltTable::hasCellsOfTheFirstRelease,
              "release 0.1.0 misread some cells of workbooks and old dates in Parquet"),
          new Revision(
              BuiltTable::mayHaveExternals,
              "since 0.3.0, a table follows the clock and the code that it calls"),
          new Revision(
              BuiltTable::hasFilesOutOfOrder,
              "since 0.3.0, the names of files tell which has the newer row"),
          new Revision(
              BuiltTable::mayHaveBeenUpdatedWrongly,
              "release 0.2.0 may have updated it to other rows than a build gives"),
          new Revision(
              BuiltTable::queriesASource,
              "since 0.3.0, a query leaves out a source's broken records"),
          new Revision(
              table -> table.remarked("more than 10 years ahead"),
              "since 0.3.0, a year such as 68 needs first_year"),
          EARLY_ENDS,
          TOPICS,
          new Revision(
              BuiltTable::mayHaveQuarantinedForALastDelimiter,
              "since 0.3.0, a record may lack the delimiter that ends its header"),
          new Revision(
              BuiltTable::keepsEventsForItsWhere,
              "since 0.3.0, a table remembers the keys that \"where\" leaves out"),
          new Revision(
              BuiltTable::hasAnOptionalKeyPart,
              "since 0.3.0, a part of a key that says required: false may be null"),
          new Revision(
              BuiltTable::mayHaveRefusedANullElement,
              "since 0.3.0, a null among an array's objects is filtered"),
          new Revision(
              BuiltTable::mayHaveLostDeclaredValues,
              "since 0.3.0, a typed source's NaN is a number, and \"trim: false\" keeps its empty text"),
          new Revision(
              BuiltTable::readsDebeziumOtherwise,
              "since 0.3.0, a Debezium feed orders itself, and its truncates are applied"),
          new Revision(
              BuiltTable::mayHaveKeptADeletedRow,
              "since 0.3.0, a row that a feed's snapshot lacks or a tombstone misses is noticed"),
          new Revision(
              BuiltTable::mayHaveLostTheSignOfAZero,
              "since 0.3.0, -0.0 in Parquet, ORC and Avro keeps its sign"),
          new Revision(
              BuiltTable::readsInstantsFromOrc,
              "since 0.3.0, Spark's timestamps in ORC are read by their writer's zone"),
          new Revision(
              BuiltTable::readsTimesOfAWorkbookAsText,
              "since 0.3.0, a workbook's elapsed time keeps its fraction of a second"));

  public static final int CURRENT = ALL.size();

  private Revisions() {}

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
        .filter(
            revision ->
                revision.touches().test(new BuiltTable(pipeline, last, table, segments, releaseOf)))
        .map(Revision::reason)
        .findFirst();
  }
}
