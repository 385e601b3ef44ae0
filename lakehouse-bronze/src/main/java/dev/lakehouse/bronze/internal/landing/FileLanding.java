package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Comparator.comparing;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.connect.Position;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.store.PortablePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A source of files. Creating it lists the input, and {@link #stage} copies what is new. */
public final class FileLanding extends LedgerLanding {
  private final Admission admission;

  /** Whether the current entries are exactly those that an earlier run counted. */
  private final boolean isRewound;

  /** The input files that the ledger does not have as they are now. */
  private final List<InputFile> touched;

  private final Set<String> present = new HashSet<>();

  /** See {@link Admission#outlivesItsDuplicate}. */
  private final Set<String> outliving = new HashSet<>();

  /** The names that are new in this run, and what each was skipped as until now. */
  private final Map<String, Optional<Ledger.Duplicate>> newNames = new HashMap<>();

  /** Lists the input, and throws if it is missing and bronze cannot stand in for it. */
  FileLanding(SourceSpec source, Lake lake, Set<Path> excluded, Suppression suppression) {
    this(
        source,
        lake.runs().nextNumber(),
        LedgerCheck.trusted(lake, source.name()),
        Inbox.of(source, Sets.union(excluded, Set.of(lake.root()))),
        suppression,
        /* isRewound= */ false);
  }

  /** The source with the files that a run had, and no input. It must not be committed. */
  static FileLanding asOf(RunRecord run, SourceSpec source, Lake lake) {
    Ledger ledger = Ledger.of(lake, source.name());
    Optional.ofNullable(run.sources().get(source.name())).ifPresent(ledger::rewindTo);
    return new FileLanding(
        source, run.run(), ledger, Inbox.none(), Suppression.NONE, /* isRewound= */ true);
  }

  private FileLanding(
      SourceSpec source,
      long run,
      Ledger ledger,
      Inbox inbox,
      Suppression suppression,
      boolean isRewound) {
    super(source, run, ledger, suppression);
    this.isRewound = isRewound;
    skipped.putAll(inbox.skipped());
    admission = new Admission(source, ledger, skipped);
    inbox.unmatched().forEach(pattern -> notes.reportUnmatched(pattern, skipped));
    inbox.files().forEach(file -> present.add(file.name()));
    // Known names go first, so that a new name is compared with their present content.
    touched =
        inbox.files().stream()
            .filter(file -> !admission.isSettled(file) && !isSettledUnderAnAlias(file))
            .sorted(comparing(file -> ledger.latest(file.name()).isEmpty()))
            .collect(Collectors.toCollection(ArrayList::new));
  }

  @Override
  List<LedgerEntry> counted() {
    return isRewound ? ledger.current() : admission.withoutRepeats(super.counted());
  }

  @Override
  public List<Arrival> arrivals() {
    return touched.stream().flatMap(file -> arrival(file).stream()).toList();
  }

  @Override
  public void takeOnly(Predicate<Arrival> taken) {
    touched.removeIf(file -> arrival(file).filter(taken.negate()).isPresent());
  }

  @Override
  public long bytesToStage() {
    return touched.stream()
        .filter(file -> ledger.duplicate(file.name()).isEmpty())
        .mapToLong(InputFile::size)
        .sum();
  }

  @Override
  public boolean bringsNewContent() {
    Set<Long> knownSizes = ledger.all().stream().map(LedgerEntry::size).collect(toImmutableSet());
    return touched.stream().anyMatch(file -> !knownSizes.contains(file.size()));
  }

  @Override
  public void stage(Path folder, Workers workers, LongConsumer progress) throws IOException {
    if (!touched.isEmpty()) {
      Files.createDirectories(folder);
    }
    take(
        new Fetch(source.name(), source.options(), new PortablePath(folder)),
        folder,
        workers,
        progress);
  }

  @Override
  public void preview(Path folder, Workers workers) throws IOException {
    take(new Fetch(source.name(), source.options(), null), folder, workers, bytes -> {});
  }

  private void take(Fetch fetch, Path folder, Workers workers, LongConsumer progress)
      throws IOException {
    Drift drift = drift();
    boolean followsExtracts =
        ledger.current().stream().anyMatch(entry -> Position.parse(entry.stamp()).isPresent())
            && ledger.current().stream().noneMatch(entry -> present.contains(entry.name()));
    Set<Long> fresh = new HashSet<>();
    Set<String> changing =
        touched.stream()
            .filter(file -> !isUntouchedDuplicate(file))
            .map(InputFile::name)
            .collect(toImmutableSet());
    touched.stream()
        .filter(file -> admission.outlivesItsDuplicate(file, changing))
        .forEach(file -> outliving.add(file.name()));
    touched.sort(comparing(file -> !outliving.contains(file.name())));
    for (List<InputFile> batch : Lists.partition(touched, workers.isAlone() ? 1 : BATCH)) {
      List<InputFile> unread =
          batch.stream()
              .filter(file -> !isUntouchedDuplicate(file) || outliving.contains(file.name()))
              .toList();
      Iterator<Fetch.Result> results = workers.map(unread, fetch, progress).iterator();
      Map<InputFile, Fetch.Result> fetched = Maps.toMap(unread, file -> results.next());
      for (InputFile file : batch) {
        if (!outliving.contains(file.name()) && admission.isStillADuplicate(file)) {
          continue;
        }
        Fetch.Result read = fetched.get(file);
        if (read == null) {
          // A file that has just lost its duplicate is the only kind that is still unread.
          read = workers.map(List.of(file), fetch, progress).get(0);
        }
        enter(file, read, fetch, folder).ifPresent(fresh::add);
      }
    }
    Set<Long> arrived = Set.copyOf(fresh);
    fresh.addAll(detectAgain(workers));
    reportDoubles(
        ledger.current().stream().filter(entry -> arrived.contains(entry.sequence())).toList());
    admission.refuseDuplicatesInDoubt();
    report(fresh, drift);
    if (followsExtracts && !arrived.isEmpty()) {
      notes.reportMixture();
    }
  }

  private void reportDoubles(List<LedgerEntry> arrived) throws IOException {
    MovedFiles moved = new MovedFiles(source, ledger, present, this::filesOf);
    Set<Long> counted = counted().stream().map(LedgerEntry::sequence).collect(toImmutableSet());
    for (LedgerEntry entry : arrived) {
      admission.noteIfRepeated(entry, counted);
      if (newNames.containsKey(entry.name())) {
        moved
            .of(entry, newNames.get(entry.name()))
            .ifPresent(old -> notes.reportMove(entry.name(), old));
      }
    }
  }

  /**
   * Takes a file that has been read to the ledger. Gives its sequence number if it is a new
   * landing.
   */
  private Optional<Long> enter(InputFile file, Fetch.Result read, Fetch fetch, Path folder)
      throws IOException {
    if (read.isGone()) {
      skipped.put(file.name(), Inbox.REMOVED);
      present.remove(file.name());
      return Optional.empty();
    }
    boolean hasNewName = ledger.latest(file.name()).isEmpty();
    if (hasNewName) {
      newNames.put(file.name(), ledger.duplicate(file.name()));
    }
    LedgerEntry entry =
        entryFor(file.name(), read.sha256(), file.size(), file.stamp(), read.schemas());
    Path place = fetch.placeOf(file, read.copy());
    Optional<Suppression.Cleaned> cleaned =
        read.isWhole()
            ? suppression.clean(
                source.name(),
                source.options(),
                entry,
                place,
                suppression.readersOf(file.path()),
                hasNewName,
                folder)
            : Optional.empty();
    if (cleaned.isPresent()) {
      if (fetch.makesCopies()) {
        staged.drop(place);
      }
      entry = cleaned.get().entry();
      place = cleaned.get().place();
    }
    boolean isNew =
        read.isWhole()
            && (admission.admit(entry, outliving.contains(file.name()))
                || admission.replacesALostCopy(entry));
    if (!read.isWhole()) {
      skipped.put(file.name(), "it is still being written, and is left for the next run");
    } else if (isNew) {
      announce(entry);
    }
    boolean isWanted = isNew || (read.isWhole() && admission.restoresALostCopy(entry));
    if (fetch.makesCopies()) {
      if (isWanted) {
        staged.keep(place, ledger.copyOf(entry), ledger.hasCopy(entry));
      } else {
        staged.drop(place);
      }
    } else if (isWanted) {
      staged.standIn(place, ledger.copyOf(entry));
    }
    return isNew ? Optional.of(entry.sequence()) : Optional.empty();
  }

  /** A file of nothing but erased records is not known by a name that holds their subject. */
  private boolean isSettledUnderAnAlias(InputFile file) {
    return ledger.latest(file.name()).isEmpty()
        && suppression
            .possibleAliasesOf(file.name())
            .map(
                alias ->
                    new InputFile(alias, file.path(), file.size(), file.modified(), file.stamp()))
            .anyMatch(known -> admission.isSettled(known) || isUntouchedDuplicate(known));
  }

  private Optional<Arrival> arrival(InputFile file) {
    return isUntouchedDuplicate(file)
        ? Optional.empty()
        : Optional.of(new Arrival(source.name(), file.name(), file.modified(), file.stamp()));
  }

  private boolean isUntouchedDuplicate(InputFile file) {
    return ledger
        .duplicate(file.name())
        .filter(duplicate -> duplicate.stamp().equals(file.stamp()))
        .isPresent();
  }
}
