package dev.lakehouse.bronze.internal.landing;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.step.SegmentChanges;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * One source in one run: given what its ledger has, it lands what is new as immutable segments.
 * {@link #stage} writes them into a staging folder, and only {@link #commit} changes the lake. Each
 * kind of source has one.
 */
public interface Landing {
  /**
   * What the caller asks of a source.
   *
   * @param adopts to go on although it reads something else now, or records are lost
   * @param rereads to read from the start
   * @param rebuilds to do without the server if that is down
   * @param redetects the landed files whose schemas are to be detected again, if any may be
   */
  record Intent(
      boolean adopts,
      boolean rereads,
      boolean rebuilds,
      Optional<Predicate<BronzeFile>> redetects) {}

  /**
   * Looks at the input, and throws if it is missing and bronze cannot stand in for it. It asks no
   * server yet.
   */
  static Landing of(
      SourceSpec source, Lake lake, Set<Path> excluded, Intent intent, Suppression suppression) {
    LedgerLanding landing =
        source.upstream().isPresent()
            ? new ExtractLanding(source, source.upstream().get(), lake, intent, suppression)
            : new FileLanding(source, lake, excluded, suppression);
    return landing.redetecting(intent.redetects());
  }

  /** The source with the segments that a run had, and no input. It must not be committed. */
  static Landing asOf(RunRecord run, SourceSpec source, Lake lake) {
    return FileLanding.asOf(run, source, lake);
  }

  /** Equal for two looks at an input that has not changed. A watch calls it often. */
  static Map<String, String> stamps(SourceSpec source, Set<Path> excluded) {
    return Inbox.stamps(source, excluded);
  }

  String name();

  /** What is new or has changed in the input. A known copy of another file is not among it. */
  List<Arrival> arrivals();

  /** Leaves the other arrivals for a later run. Call it before {@link #stage}. */
  void takeOnly(Predicate<Arrival> taken);

  long bytesToStage();

  /** Whether it is plain, without reading a byte, that the source's content will change. */
  boolean bringsNewContent();

  /**
   * Copies and hashes the arrivals, and detects their schemas. The methods below need this or
   * {@link #preview}.
   */
  void stage(Path folder, Workers workers, LongConsumer progress) throws IOException;

  /**
   * Reads files where they lie, and writes only what a server sends into the folder. It cannot be
   * committed.
   */
  void preview(Path folder, Workers workers) throws IOException;

  /** The segments as they will be after the commit, in the order in which they landed. */
  ImmutableList<BronzeFile> files();

  /** How they differ from those of an earlier run, if there was one with this source. */
  SegmentChanges changesSince(Optional<RunRecord.SourceRecord> earlier);

  /** The source as SQL sees it. One whose files have all been retracted keeps their columns. */
  SourceScan view();

  /** Whether this run has hashed the segment already, in making it. */
  boolean hasCopied(BronzeFile file);

  /** Each guess and repair in the new segments, and each new column. */
  List<String> warnings();

  /** Why the rows of some new segments would count twice. */
  List<String> problems();

  /** Whether a repair has given up some of the segments that a run had. */
  boolean hasLostFilesOf(RunRecord run);

  /** The segments whose rows would differ if this source took the place of an earlier one. */
  List<String> differencesFrom(Ledger earlier);

  RunRecord.SourceRecord summary();

  /** Moves the segments into bronze, and then records them. */
  void commit() throws IOException;
}
