package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Collections2;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.input.StagedCopies;
import dev.lakehouse.bronze.internal.ledger.EntrySets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry.State;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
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
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What every kind of source does alike, once its segments are in its ledger. */
abstract class LedgerLanding implements Landing {
  /**
   * Files that the workers take at once. Their schemas come back together, and their copies wait
   * together.
   */
  static final int BATCH = 5_000;

  private static final Logger LOG = LoggerFactory.getLogger(Landing.class);

  final SourceSpec source;
  final Ledger ledger;
  final long run;
  final LandingNotes notes;
  final Suppression suppression;
  final SortedMap<String, String> skipped = new TreeMap<>();
  final StagedCopies staged = new StagedCopies();
  private final List<String> landed = new ArrayList<>();
  private final Interner<List<String>> headers = Interners.newStrongInterner();
  private long erased;
  private Optional<Predicate<BronzeFile>> redetects = Optional.empty();

  LedgerLanding(SourceSpec source, long run, Ledger ledger, Suppression suppression) {
    this.suppression = suppression;
    this.source = source;
    this.run = run;
    this.ledger = ledger;
    notes = new LandingNotes(source, ledger);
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
    Map<String, LedgerEntry> latest = new HashMap<>();
    current.forEach(entry -> latest.put(entry.name(), entry));
    return current.stream()
        .filter(entry -> entry.sequence() == requireNonNull(latest.get(entry.name())).sequence())
        .toList();
  }

  /** See {@link Landing.Intent#redetects}. */
  Landing redetecting(Optional<Predicate<BronzeFile>> wanted) {
    redetects = wanted;
    return this;
  }

  /** Knows the columns that the source has now. */
  Drift drift() {
    Drift drift = new Drift();
    ledger.current().stream()
        .flatMap(entry -> FileSchemas.of(entry.schemas()).members().stream())
        .forEach(member -> drift.add(member.outline().header()));
    return drift;
  }

  /** Words what detection has found in these entries. */
  void report(Set<Long> sequences, Drift drift) {
    ledger.current().stream()
        .filter(entry -> sequences.contains(entry.sequence()))
        .flatMap(this::filesOf)
        .forEach(file -> notes.report(file, drift));
  }

  /** The entry for a segment that lands now. */
  LedgerEntry entryFor(
      String name, String sha256, long size, String stamp, List<FileSchema> schemas) {
    return new LedgerEntry(
        ledger.nextSequence(),
        run,
        name,
        sha256,
        size,
        LedgerEntry.copyFor(name, sha256, null),
        ledger.nextLandedAt(),
        State.CURRENT,
        stamp,
        source.options().signature(),
        withSharedHeaders(schemas),
        null);
  }

  @Override
  public String name() {
    return source.name();
  }

  @Override
  public ImmutableList<BronzeFile> files() {
    return filesOfAll(counted());
  }

  @Override
  public SegmentChanges changesSince(Optional<RunRecord.SourceRecord> earlier) {
    Optional<List<LedgerEntry>> before = earlier.flatMap(ledger::entriesIn);
    List<LedgerEntry> had = before.orElse(List.of());
    Set<Long> hadNumbers = had.stream().map(LedgerEntry::sequence).collect(toImmutableSet());
    Predicate<BronzeFile> wasThere = file -> hadNumbers.contains(file.origin().sequence());
    List<LedgerEntry> counted = counted();
    Set<Long> numbers = counted.stream().map(LedgerEntry::sequence).collect(toImmutableSet());
    List<BronzeFile> current = filesOfAll(counted);
    List<LedgerEntry> went =
        had.stream().filter(entry -> !numbers.contains(entry.sequence())).toList();
    boolean known =
        before.isPresent()
            && went.stream()
                .allMatch(entry -> entry.options().equals(source.options().signature()));
    return new SegmentChanges(
        List.copyOf(current),
        List.copyOf(Collections2.filter(current, wasThere::test)),
        List.copyOf(Collections2.filter(current, wasThere.negate()::test)),
        List.copyOf(filesOfAll(went)),
        known);
  }

  @Override
  public SourceScan view() {
    List<BronzeFile> files = files();
    return files.isEmpty()
        ? SourceScan.text(files, SourceScan.view(filesOfAll(ledger.all())).columns())
        : SourceScan.view(files);
  }

  @Override
  public boolean hasCopied(BronzeFile file) {
    return staged.holds(file.copy());
  }

  @Override
  public List<String> warnings() {
    return notes.warnings();
  }

  @Override
  public List<String> problems() {
    return notes.problems();
  }

  @Override
  public boolean hasLostFilesOf(RunRecord run) {
    return Optional.ofNullable(run.sources().get(source.name()))
        .filter(had -> ledger.entriesIn(had).isEmpty())
        .isPresent();
  }

  @Override
  public List<String> differencesFrom(Ledger earlier) {
    return MovedFiles.betweenSources(earlier, ledger, source.appendsOnChange());
  }

  @Override
  public RunRecord.SourceRecord summary() {
    List<LedgerEntry> current = counted();
    return new RunRecord.SourceRecord(
        current.size(),
        current.stream().mapToLong(LedgerEntry::size).sum(),
        EntrySets.ranges(current),
        EntrySets.contentHash(current),
        List.copyOf(landed),
        new TreeMap<>(skipped),
        erased);
  }

  @Override
  public void commit() throws IOException {
    suppression.commit();
    staged.commit();
    ledger.save();
  }

  void announce(LedgerEntry entry) {
    landed.add(entry.name());
    if (entry.erasedRecords() > 0) {
      erased += entry.erasedRecords();
      notes.reportErased(entry.name(), entry.erasedRecords());
    }

    LOG.info(
        "Landed {} of source {}: {}, {}",
        quote(entry.name()),
        source.name(),
        Words.bytes(entry.size()),
        count(entry.schemas().stream().mapToLong(FileSchema::records).sum(), "record"));
  }

  /**
   * Detects the schemas of the files that were landed with other read options, and gives their
   * sequence numbers.
   */
  List<Long> detectAgain(Workers workers) throws IOException {
    String signature = source.options().signature();
    List<LedgerEntry> stale =
        ledger.current().stream()
            .filter(
                entry ->
                    !entry.options().equals(signature)
                        || redetects.filter(which -> filesOf(entry).anyMatch(which)).isPresent())
            .toList();
    for (List<LedgerEntry> batch : Lists.partition(stale, BATCH)) {
      List<Redetection.Copy> copies =
          batch.stream()
              .map(
                  entry ->
                      new Redetection.Copy(
                          entry.name(),
                          new PortablePath(whereIs(entry)),
                          entry.size(),
                          entry.options().equals(signature)
                              ? entry.schemas().stream().map(FileSchema::container).toList()
                              : List.of()))
              .toList();
      Iterator<List<FileSchema>> schemas =
          workers
              .map(copies, new Redetection(source.name(), source.options()), bytes -> {})
              .iterator();
      batch.forEach(
          entry -> ledger.put(entry.detected(signature, withSharedHeaders(schemas.next()))));
    }
    return Lists.transform(stale, LedgerEntry::sequence);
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
