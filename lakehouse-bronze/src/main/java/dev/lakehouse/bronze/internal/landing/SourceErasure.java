package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Comparator.comparing;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.erase.ValueSearch;
import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.input.StagedCopies;
import dev.lakehouse.bronze.internal.ledger.EntrySets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.Mentions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;

/**
 * An erasure's work on one folder of bronze. {@link #prepare} writes only the new copies, outside
 * the lake's bronze.
 */
public final class SourceErasure {

  private final Lake lake;
  private final SourceSpec source;
  private final Ledger ledger;
  private final Suppression suppression;
  private final StagedCopies staged = new StagedCopies();
  private final Map<String, Long> erased = new TreeMap<>();
  private final Set<String> mentioning = new TreeSet<>();

  private final Set<Path> checked = new HashSet<>();

  private long byKey;
  private long shared;
  private boolean hasLostCopies;

  /** {@code named} is empty for a folder that the pipeline no longer names. */
  public SourceErasure(
      Lake lake, String name, Optional<SourceSpec> named, Suppression suppression) {
    this.lake = lake;

    this.suppression = suppression;
    ReadOptions usual = ReadOptionsLoader.of(Map.of());
    source =
        named.orElseGet(
            () ->
                new SourceSpec(
                    name,
                    ImmutableList.of(),
                    usual,
                    /* loadsSameContent= */ false,
                    /* appendsOnChange= */ false));
    // An unfinished erasure may have renamed files in the ledger, and not yet in the run log.
    ledger =
        named.isEmpty() || ErasedSubjects.isUnfinished(lake)
            ? Ledger.of(lake, name)
            : LedgerCheck.trusted(lake, name);
  }

  /** The hashes of all files that have come. */
  public Set<String> contents() {
    return ledger.all().stream().map(LedgerEntry::sha256).collect(toImmutableSet());
  }

  /** Call it for all sources before {@link #prepare}: a key's records may be in any file. */
  public void noteKeys() throws IOException {
    for (LedgerEntry landed : List.copyOf(ledger.all())) {
      if (!isLost(landed)) {
        suppression.noteKeys(source, detected(landed), ledger.copyOf(landed));
      }
    }
  }

  /**
   * Goes through every copy, also those whose rows no longer count.
   *
   * @param contents {@link #contents} for each source
   * @param values to look for in what stays
   */
  public void prepare(
      Map<String, Set<String>> contents, Mentions values, Path folder, LongConsumer progress)
      throws IOException {
    for (LedgerEntry landed : List.copyOf(ledger.all())) {
      if (isLost(landed)) {
        hasLostCopies = true;
        continue;
      }
      LedgerEntry entry = detected(landed);
      Suppression.Cleaned cleaned =
          suppression.clean(
              source,
              entry,
              ledger.copyOf(entry),
              other -> contents.getOrDefault(other.name(), Set.of()).contains(entry.sha256()),
              /* mayRename= */ true,
              folder);
      if (!cleaned.place().equals(ledger.copyOf(entry))) {
        take(cleaned, cleaned.entry().erasedRecords() - entry.erasedRecords());
      }
      LedgerEntry now = ledger.entry(entry.sequence());
      if (!values.isEmpty() && (values.in(now.name()) || mentions(now, values))) {
        mentioning.add(now.name());
      }
      progress.accept(entry.size());
    }
  }

  /**
   * Whether some file could not be searched, whose rows earlier versions of the tables may have.
   */
  public boolean hasLostCopies() {
    return hasLostCopies;
  }

  /** Whether the files that a run had can still be read, but for those that were purged. */
  public boolean canStandFor(RunRecord.SourceRecord run) {
    return ledger.entriesIn(run).orElse(List.of()).stream()
        .allMatch(
            entry ->
                Ledger.isPurged(entry)
                    || ledger.hasCopy(entry)
                    || staged.holds(staged.whereIs(ledger.copyOf(entry))));
  }

  /** By file, the records that {@link #prepare} has taken out. */
  public Map<String, Long> erased() {
    return erased;
  }

  /** How many of those named other subjects too. */
  public long shared() {
    return shared;
  }

  /** How many of those name no subject, and went with a subject's key. */
  public long byKey() {
    return byKey;
  }

  /** The source as a run had it, with the copies that {@link #prepare} has staged. */
  public Landing landingAsOf(RunRecord run, SourceSpec read) {
    Landing landing = Landing.asOf(run, read, lake);
    for (LedgerEntry old : landing.ledger.current()) {
      LedgerEntry now = ledger.entry(old.sequence());
      landing.ledger.put(now.withState(LedgerEntry.State.CURRENT));
      landing.staged.standIn(staged.whereIs(ledger.copyOf(now)), ledger.copyOf(now));
    }
    return landing;
  }

  /** The files that still hold a value somewhere, or in their names. */
  public Set<String> mentioning() {
    return mentioning;
  }

  public long erasedInAll() {
    return ledger.all().stream().mapToLong(LedgerEntry::erasedRecords).sum();
  }

  public long bytes() {
    return ledger.all().stream().mapToLong(LedgerEntry::size).sum();
  }

  /** Puts the new copies in the place of the old ones. Doing it again does no harm. */
  public void commit() throws IOException {
    staged.commit();
    ledger.saveAnew(duplicate -> suppression.aliasOf(duplicate).isPresent());
    Set<Path> named = ledger.unpurged().stream().map(ledger::copyOf).collect(toImmutableSet());
    Set<String> contents = contents();
    for (Path copy : Folders.list(lake.bronze(source.name()).resolve("files"))) {
      // After a ledger was lost, a copy without a name may be the only one of its records.
      if (!named.contains(copy)
          && (!ledger.hasLostFiles()
              || contents.contains(Ascii.truncate(String.valueOf(copy.getFileName()), 64, "")))) {
        Folders.delete(copy);
      }
    }
  }

  /** Whether a repair has left copies that no entry names, and that no erasure can search. */
  public boolean mayHaveNamelessCopies() {
    return ledger.hasLostFiles();
  }

  /**
   * The files of a run less those that are purged, and with the contents that those had replaced.
   */
  public RunRecord.SourceRecord withoutPurged(RunRecord.SourceRecord run) {
    List<LedgerEntry> had = ledger.entriesIn(run).orElse(List.of());
    List<LedgerEntry> purged = had.stream().filter(Ledger::isPurged).toList();
    if (purged.isEmpty()) {
      return run;
    }
    Set<LedgerEntry> files = new TreeSet<>(comparing(LedgerEntry::sequence));
    had.stream().filter(entry -> !Ledger.isPurged(entry)).forEach(files::add);
    for (LedgerEntry gone : purged) {
      ledger.inState(gone.name(), LedgerEntry.State.CURRENT).stream()
          .filter(entry -> entry.sequence() < gone.sequence())
          .forEach(files::add);
    }
    return EntrySets.recordOf(List.copyOf(files), run.landed(), run.skipped(), run.erased());
  }

  /** What a run recorded of this source, with the names that the ledger has now. */
  public RunRecord.SourceRecord renamedIn(RunRecord.SourceRecord run) {
    UnaryOperator<String> rename =
        file -> ledger.latest(file).isPresent() ? file : suppression.aliasOf(file).orElse(file);
    Map<String, String> skipped = new TreeMap<>();
    run.skipped()
        .forEach(
            (file, why) ->
                skipped.put(
                    rename.apply(file),
                    suppression.aliasOf(why).isPresent() ? "its reason was erased" : why));
    return new RunRecord.SourceRecord(
        run.files(),
        run.bytes(),
        run.landings(),
        ledger.accountsFor(run)
                || EntrySets.numbers(run.landings())
                    .anyMatch(number -> number >= ledger.nextSequence())
            ? run.content()
            : EntrySets.contentHash(
                EntrySets.numbers(run.landings()).mapToObj(ledger::entry).toList()),
        run.landed().stream().map(rename).toList(),
        skipped,
        run.erased());
  }

  private boolean isLost(LedgerEntry entry) {
    return Ledger.isPurged(entry)
        || (ledger.hasGivenUp(entry)
            && !ledger.hasCopy(entry)
            && entry.state() != LedgerEntry.State.CURRENT);
  }

  /** Throws for a damaged copy, whose new hash would vouch for the damage. */
  private LedgerEntry detected(LedgerEntry entry) throws IOException {
    Path copy = ledger.copyOf(entry);
    if (checked.add(copy)
        && (!ledger.hasCopy(entry) || !Integrity.sha256(copy).equals(entry.sha256OfCopy()))) {
      throw LakehouseException.failed(
          BronzeFile.damaged(entry.name(), copy.toString(), "it is missing, or not as it landed"));
    }
    return entry.schemas().isEmpty()
        ? entry.detected(
            entry.options(), new FormatDetector(source.options()).detect(entry.name(), copy))
        : entry;
  }

  private void take(Suppression.Cleaned cleaned, long records) throws IOException {
    LedgerEntry entry = cleaned.entry();
    if (staged.holds(staged.whereIs(ledger.copyOf(entry)))) {
      staged.drop(cleaned.place());
    } else {
      staged.keep(cleaned.place(), ledger.copyOf(entry), ledger.hasCopy(entry));
    }
    ledger.put(entry);
    erased.merge(entry.name(), records, Long::sum);

    shared += cleaned.shared();
    byKey += cleaned.byKey();
  }

  private boolean mentions(LedgerEntry entry, Mentions values) throws IOException {
    for (BronzeFile file :
        entry.files(source.name(), staged.whereIs(ledger.copyOf(entry))).toList()) {
      if (new ValueSearch(values).finds(file)) {
        return true;
      }
    }
    return false;
  }
}
