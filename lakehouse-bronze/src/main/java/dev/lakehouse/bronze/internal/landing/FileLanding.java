package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Comparator.comparing;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.connect.Position;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.ledger.EntrySets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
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

/** A source of files. {@link #stage} copies those of its inbox that are new. */
class FileLanding extends Landing {
  private final Admission admission;

  /** The input files that the ledger does not have as they are now. */
  private final List<InputFile> touched;

  private final Set<String> present = new HashSet<>();

  /** The names that are new in this run, and what each was skipped as until now. */
  private final Map<String, Optional<Ledger.Duplicate>> newNames = new HashMap<>();

  private final boolean followsExtracts;

  /** Throws if the input is missing, and bronze cannot stand in for it. */
  FileLanding(
      SourceSpec source,
      long run,
      Ledger ledger,
      Intent intent,
      Suppression suppression,
      Inbox inbox) {
    super(source, run, ledger, intent, suppression);
    skipped.putAll(inbox.skipped());
    admission = new Admission(source, ledger, skipped);
    inbox.unmatched().forEach(pattern -> notes.reportUnmatched(pattern, skipped, ledger.isEmpty()));
    inbox.files().forEach(file -> present.add(file.name()));
    followsExtracts =
        ledger.current().stream().anyMatch(entry -> Position.parse(entry.stamp()).isPresent())
            && ledger.current().stream().noneMatch(entry -> present.contains(entry.name()));
    // Known names go first, so that a new name is compared with their present content.
    touched =
        inbox.files().stream()
            .filter(file -> !admission.isSettled(file) && !isSettledUnderAnAlias(file))
            .sorted(comparing(file -> ledger.latest(file.name()).isEmpty()))
            .collect(Collectors.toCollection(ArrayList::new));
  }

  @Override
  List<LedgerEntry> counted() {
    return admission.withoutRepeats(super.counted());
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
  void takeIn(Path folder, Workers workers, LongConsumer progress) throws IOException {
    if (!isPreview && !touched.isEmpty()) {
      Files.createDirectories(folder);
    }
    Fetch fetch =
        new Fetch(source.name(), source.options(), isPreview ? null : new PortablePath(folder));
    admission.noteOutliving(touched);
    touched.sort(comparing(file -> !admission.outlivesItsDuplicate(file)));
    for (List<InputFile> batch : Lists.partition(touched, workers.isAlone() ? 1 : BATCH)) {
      List<InputFile> unread =
          batch.stream()
              .filter(
                  file -> !admission.wasADuplicate(file) || admission.outlivesItsDuplicate(file))
              .toList();
      Iterator<Fetch.Result> results = workers.map(unread, fetch, progress).iterator();
      Map<InputFile, Fetch.Result> fetched = Maps.toMap(unread, file -> results.next());
      for (InputFile file : batch) {
        if (admission.isStillADuplicate(file)) {
          continue;
        }
        Fetch.Result read = fetched.get(file);
        if (read == null) {
          // A file that has just lost its duplicate is the only kind that is still unread.
          read = workers.map(List.of(file), fetch, progress).get(0);
        }
        Path place = fetch.placeOf(file, read.copy());
        if (read.isGone()) {
          skipped.put(file.name(), Inbox.REMOVED);
          present.remove(file.name());
        } else if (!enter(file, read, place, folder) && !isPreview) {
          staged.drop(place);
        }
      }
    }
  }

  /** Takes a file that has been read to the ledger, and says whether its place is still needed. */
  private boolean enter(InputFile file, Fetch.Result read, Path place, Path folder)
      throws IOException {
    if (!read.isWhole()) {
      skipped.put(file.name(), "it is still being written, and is left for the next run");
      return false;
    }
    boolean hasNewName = ledger.latest(file.name()).isEmpty();
    if (hasNewName) {
      newNames.put(file.name(), ledger.duplicate(file.name()));
    }
    LedgerEntry whole =
        entryFor(file.name(), read.sha256(), file.size(), read.schemas()).withStamp(file.stamp());
    Suppression.Cleaned cleaned =
        suppression.clean(
            source, whole, place, suppression.readersOf(file.path()), hasNewName, folder);
    LedgerEntry entry = cleaned.entry();
    Admission.Outcome outcome = admission.admit(entry);
    if (outcome == Admission.Outcome.LANDS) {
      announce(entry);
    }
    if (outcome == Admission.Outcome.IS_KNOWN) {
      return false;
    }
    if (isPreview) {
      staged.standIn(cleaned.place(), ledger.copyOf(entry));
    } else {
      staged.keep(cleaned.place(), ledger.copyOf(entry), ledger.hasCopy(entry));
    }
    return cleaned.place().equals(place);
  }

  @Override
  void check(List<LedgerEntry> arrived) throws IOException {
    MovedFiles moved = new MovedFiles(source, ledger, present, this::filesOf);
    Set<Long> counted = EntrySets.numbersOf(counted());
    for (LedgerEntry entry : arrived) {
      admission.noteIfRepeated(entry, counted);
      if (newNames.containsKey(entry.name())) {
        moved.check(entry, newNames.get(entry.name()), notes);
      }
    }
    admission.refuseDuplicatesInDoubt();
    if (followsExtracts && !arrived.isEmpty()) {
      notes.reportMixture();
    }
  }

  /** A file of nothing but erased records is not known by a name that holds their subject. */
  private boolean isSettledUnderAnAlias(InputFile file) {
    return ledger.latest(file.name()).isEmpty()
        && suppression
            .possibleAliasesOf(file.name())
            .map(
                alias ->
                    new InputFile(alias, file.place(), file.size(), file.modified(), file.stamp()))
            .anyMatch(known -> admission.isSettled(known) || admission.wasADuplicate(known));
  }

  private Optional<Arrival> arrival(InputFile file) {
    return admission.wasADuplicate(file)
        ? Optional.empty()
        : Optional.of(new Arrival(source.name(), file.name(), file.modified(), file.stamp()));
  }
}
