package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.bronze.internal.ledger.EntrySets.numbersOf;
import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Collections2;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.StagedCopies;
import dev.lakehouse.bronze.internal.ledger.EntrySets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.store.PortablePath;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One source in one run: given what its ledger has, it lands what is new as immutable segments.
 * {@link #stage} writes them into a staging folder, and only {@link #commit} changes the lake. Each
 * kind of source has a subclass.
 */
public abstract class Landing {
  /**
   * What the caller asks of a source.
   *
   * @param adopts to go on although it reads something else now, or records are lost
   * @param rereads to read from the start
   * @param rebuilds to do without the server if that is down
   * @param redetects the landed files whose schemas are to be detected again, if any may be
   */
  public record Intent(
      boolean adopts,
      boolean rereads,
      boolean rebuilds,
      Optional<Predicate<BronzeFile>> redetects) {
    static final Intent USUAL = new Intent(false, false, false, Optional.empty());
  }

  /**
   * Files that the workers take at once. Their schemas come back together, and their copies wait
   * together.
   */
  static final int BATCH = 5_000;

  private static final Logger LOG = LoggerFactory.getLogger(Landing.class);

  final SourceSpec source;
  final Ledger ledger;
  final Intent intent;
  final Suppression suppression;
  final LandingNotes notes;
  final SortedMap<String, String> skipped = new TreeMap<>();
  final StagedCopies staged = new StagedCopies();
  boolean isPreview;
  private final long run;
  private final List<LedgerEntry> landed = new ArrayList<>();
  private final Interner<List<String>> headers = Interners.newStrongInterner();

  Landing(SourceSpec source, long run, Ledger ledger, Intent intent, Suppression suppression) {
    this.source = source;
    this.run = run;
    this.ledger = ledger;
    this.intent = intent;
    this.suppression = suppression;
    notes = new LandingNotes(source);
  }

  /**
   * Looks at the input, and throws if it is missing and bronze cannot stand in for it. It asks no
   * server yet.
   */
  public static Landing of(
      SourceSpec source, Lake lake, Set<Path> excluded, Intent intent, Suppression suppression) {
    long run = lake.runs().nextNumber();
    Ledger ledger = LedgerCheck.trusted(lake, source.name());
    if (source.upstream().isEmpty()) {
      Inbox inbox = Inbox.of(source, Sets.union(excluded, Set.of(lake.root())));
      return new FileLanding(source, run, ledger, intent, suppression, inbox);
    }
    if (source
        .places()
        .map(RealPaths::of)
        .anyMatch(place -> place.startsWith(RealPaths.of(lake.root())))) {
      throw LakehouseException.invalid(
          "Source "
              + quote(source.name())
              + " reads a table of its own lake, so each run would feed the next. Read that table in gold SQL.");
    }
    return new ExtractLanding(source, run, ledger, intent, suppression);
  }

  /** The source with the segments that a run had, and no input. It must not be committed. */
  public static Landing asOf(RunRecord run, SourceSpec source, Lake lake) {
    return asOf(run, source, lake, Intent.USUAL);
  }

  /**
   * The source with the segments that a run had, and no input. It may be committed only if the
   * ledger has no others.
   */
  public static Landing asOf(RunRecord run, SourceSpec source, Lake lake, Intent intent) {
    Ledger ledger = Ledger.of(lake, source.name());
    Optional.ofNullable(run.sources().get(source.name())).ifPresent(ledger::rewindTo);
    return new FileLanding(source, run.run(), ledger, intent, Suppression.NONE, Inbox.none()) {
      @Override
      List<LedgerEntry> counted() {
        return ledger.current();
      }
    };
  }

  /** What is new or has changed in the input. A known copy of another file is not among it. */
  public abstract List<Arrival> arrivals();

  /** Leaves the other arrivals for a later run. Call it before {@link #stage}. */
  public abstract void takeOnly(Predicate<Arrival> taken);

  public abstract long bytesToStage();

  /** Whether it is plain, without reading a byte, that the source's content will change. */
  public abstract boolean bringsNewContent();

  /** Enters the arrivals in the ledger, and calls {@link #announce} for each new segment. */
  abstract void takeIn(Path folder, Workers workers, LongConsumer progress) throws IOException;

  /** Judges the new segments beside the others, once all have today's schemas. */
  void check(List<LedgerEntry> arrived) throws IOException {}

  public String name() {
    return source.name();
  }

  /**
   * Copies and hashes the arrivals, and detects their schemas. The methods below need this or
   * {@link #preview}.
   */
  public void stage(Path folder, Workers workers, LongConsumer progress) throws IOException {
    ledger.current().forEach(notes::knowColumnsOf);
    takeIn(folder, workers, progress);
    Set<Long> fresh = Sets.union(numbersOf(landed), numbersOf(detectAgain(workers)));
    check(landed);
    filesOfAll(Collections2.filter(ledger.current(), entry -> fresh.contains(entry.sequence())))
        .forEach(notes::report);
  }

  /**
   * Reads files where they lie, and writes only what a server sends into the folder. It cannot be
   * committed.
   */
  public void preview(Path folder, Workers workers) throws IOException {
    isPreview = true;
    stage(folder, workers, bytes -> {});
  }

  /** The segments as they will be after the commit, in the order in which they landed. */
  public ImmutableList<BronzeFile> files() {
    return filesOfAll(counted());
  }

  /** How the segments differ from those of an earlier run, if there was one with this source. */
  public SegmentChanges changesSince(Optional<RunRecord.SourceRecord> earlier) {
    Optional<List<LedgerEntry>> before = earlier.flatMap(ledger::entriesIn);
    List<LedgerEntry> had = before.orElse(List.of());
    Set<Long> hadNumbers = numbersOf(had);
    Predicate<BronzeFile> wasThere = file -> hadNumbers.contains(file.origin().sequence());
    List<LedgerEntry> counted = counted();
    Set<Long> numbers = numbersOf(counted);
    List<BronzeFile> current = filesOfAll(counted);
    List<LedgerEntry> went =
        had.stream().filter(entry -> !numbers.contains(entry.sequence())).toList();
    return new SegmentChanges(
        List.copyOf(current),
        List.copyOf(Collections2.filter(current, wasThere::test)),
        List.copyOf(Collections2.filter(current, wasThere.negate()::test)),
        List.copyOf(filesOfAll(went)),
        before.isPresent()
            && went.stream()
                .map(LedgerEntry::options)
                .allMatch(source.options().signature()::equals));
  }

  /** The source as SQL sees it. One whose files have all been retracted keeps their columns. */
  public SourceScan view() {
    List<BronzeFile> files = files();
    return files.isEmpty()
        ? SourceScan.text(files, SourceScan.view(filesOfAll(ledger.all())).columns())
        : SourceScan.view(files);
  }

  /** Whether this run has hashed the segment already, in making it. */
  public boolean hasCopied(BronzeFile file) {
    return staged.holds(file.copy());
  }

  /** Each guess and repair in the new segments, and each new column. */
  public List<String> warnings() {
    return notes.warnings();
  }

  /** Why the rows of some new segments would count twice. */
  public List<String> problems() {
    return notes.problems();
  }

  /** Whether a repair has given up some of the segments that a run had. */
  public boolean hasLostFilesOf(RunRecord earlier) {
    RunRecord.SourceRecord had = earlier.sources().get(source.name());
    return had != null && ledger.entriesIn(had).isEmpty();
  }

  /** The segments whose rows would differ if this source took the place of an earlier one. */
  public List<String> differencesFrom(Ledger earlier) {
    return MovedFiles.betweenSources(earlier, ledger, source.appendsOnChange());
  }

  public RunRecord.SourceRecord summary() {
    return EntrySets.recordOf(
        counted(),
        landed.stream().map(LedgerEntry::name).toList(),
        new TreeMap<>(skipped),
        landed.stream().mapToLong(LedgerEntry::erasedRecords).sum());
  }

  /** Moves the segments into bronze, and then records them. */
  public void commit() throws IOException {
    suppression.commit();
    staged.commit();
    ledger.save();
  }

  /**
   * The entries whose rows count. Without {@code on_change: append} that is one content of each
   * name, also if the source has kept several before.
   */
  List<LedgerEntry> counted() {
    List<LedgerEntry> current = ledger.current();
    if (source.appendsOnChange()) {
      return current;
    }
    Map<String, Long> latest = new HashMap<>();
    current.forEach(entry -> latest.put(entry.name(), entry.sequence()));
    return current.stream()
        .filter(entry -> Objects.equals(latest.get(entry.name()), entry.sequence()))
        .toList();
  }

  /** The entry for a segment that lands now. */
  LedgerEntry entryFor(String name, String sha256, long size, List<FileSchema> schemas) {
    return LedgerEntry.of(ledger.nextSequence(), run, name, sha256, ledger.nextLandedAt())
        .withSize(size)
        .detected(source.options().signature(), withSharedHeaders(schemas));
  }

  void announce(LedgerEntry entry) {
    landed.add(entry);
    notes.reportErased(entry);
    LOG.info(
        "Landed {} of source {}: {}, {}",
        quote(entry.name()),
        source.name(),
        Words.bytes(entry.size()),
        count(entry.records(), "record"));
  }

  /** Detects the schemas of the files that were landed with other read options, and gives those. */
  private List<LedgerEntry> detectAgain(Workers workers) throws IOException {
    String signature = source.options().signature();
    Predicate<LedgerEntry> isMisjudged =
        entry -> intent.redetects().filter(which -> filesOf(entry).anyMatch(which)).isPresent();
    List<LedgerEntry> stale =
        ledger.current().stream()
            .filter(entry -> !entry.options().equals(signature) || isMisjudged.test(entry))
            .toList();
    Fetch fetch = new Fetch(source.name(), source.options(), null);
    for (List<LedgerEntry> batch : Lists.partition(stale, BATCH)) {
      List<Fetch.Landed> copies = new ArrayList<>();
      for (LedgerEntry entry : batch) {
        List<FileSchema> recorded = entry.options().equals(signature) ? entry.schemas() : List.of();
        List<Container> containers = recorded.stream().map(FileSchema::container).toList();
        PortablePath place = new PortablePath(whereIs(entry));
        copies.add(new Fetch.Landed(entry.name(), place, entry.size(), containers));
      }
      Iterator<List<FileSchema>> schemas =
          workers.map(copies, (copy, progress) -> fetch.detectAgain(copy), bytes -> {}).iterator();
      batch.forEach(
          entry -> ledger.put(entry.detected(signature, withSharedHeaders(schemas.next()))));
    }
    return stale;
  }

  Stream<BronzeFile> filesOf(LedgerEntry entry) {
    return entry.files(source.name(), whereIs(entry));
  }

  /** Most files have the same header, which is then kept in memory once. */
  private List<FileSchema> withSharedHeaders(List<FileSchema> schemas) {
    return schemas.stream()
        .map(
            schema ->
                schema.withNames(
                    headers.intern(schema.header()),
                    schema.paths() == null ? null : headers.intern(schema.paths())))
        .toList();
  }

  private Path whereIs(LedgerEntry entry) {
    return staged.whereIs(ledger.copyOf(entry));
  }

  private ImmutableList<BronzeFile> filesOfAll(Collection<LedgerEntry> entries) {
    return entries.stream().flatMap(this::filesOf).collect(toImmutableList());
  }
}
