package dev.lakehouse.bronze.internal.landing;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.base.Suppliers;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.ledger.EntrySets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry.State;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.FolderValues;
import dev.lakehouse.core.internal.text.PathDates;
import dev.lakehouse.core.text.Words;
import java.time.LocalDate;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Decides what an input file means for its source's ledger: nothing new, a new landing, or a
 * duplicate to skip. A duplicate is a new name with the same bytes as a file that has landed.
 */
final class Admission {
  /** What a file that has been read is to the ledger. */
  enum Outcome {
    LANDS,
    RESTORES_A_COPY,
    IS_KNOWN
  }

  private final SourceSpec source;
  private final Ledger ledger;
  private final Map<String, String> skipped;
  private final Set<String> outliving = new HashSet<>();

  /** For each hash, the sequence numbers of the entries that have it, in any state. */
  private final Supplier<ListMultimap<String, Long>> byHash = Suppliers.memoize(this::hashes);

  /** Each file that is left out is entered in {@code skipped}, with the reason. */
  Admission(SourceSpec source, Ledger ledger, Map<String, String> skipped) {
    this.source = source;
    this.ledger = ledger;
    this.skipped = skipped;
  }

  /** Whether the file is as the ledger last saw it, so that it need not be read. */
  boolean isSettled(InputFile file) {
    Optional<LedgerEntry> known =
        ledger.latest(file.name()).filter(entry -> entry.stamp().equals(file.stamp()));
    known.ifPresent(this::noteIfRetracted);
    return known.isPresent()
        && (known.get().state() == State.RETRACTED || ledger.hasCopy(known.get()));
  }

  /** Whether the file was skipped as a duplicate, and is untouched since. */
  boolean wasADuplicate(InputFile file) {
    return skippedContentOf(file).isPresent();
  }

  /** Whether the file was skipped before, is untouched since, and still has its duplicate. */
  boolean isStillADuplicate(InputFile file) {
    return !outlivesItsDuplicate(file)
        && skippedContentOf(file)
            .filter(sha256 -> skipIfDuplicate(file.name(), sha256))
            .isPresent();
  }

  private Optional<String> skippedContentOf(InputFile file) {
    return ledger
        .duplicate(file.name())
        .filter(duplicate -> duplicate.stamp().equals(file.stamp()))
        .map(Ledger.Duplicate::sha256);
  }

  /**
   * Finds the untouched duplicates of the files that change. Such a one has the older content, and
   * must land before the new one, so that it ranks below it.
   */
  void noteOutliving(List<InputFile> touched) {
    Set<String> changing =
        touched.stream()
            .filter(file -> !wasADuplicate(file))
            .map(InputFile::name)
            .collect(toImmutableSet());
    for (InputFile file : source.appendsOnChange() ? List.<InputFile>of() : touched) {
      skippedContentOf(file)
          .flatMap(sha256 -> firstWith(file.name(), sha256))
          .filter(
              original -> original.state() == State.CURRENT && changing.contains(original.name()))
          .ifPresent(original -> outliving.add(file.name()));
    }
  }

  boolean outlivesItsDuplicate(InputFile file) {
    return outliving.contains(file.name());
  }

  /** Enters a file that has been read. */
  Outcome admit(LedgerEntry entry) {
    if (isNew(entry)) {
      if (!source.appendsOnChange()) {
        ledger.replace(entry.name());
      }
      byHash.get().put(entry.sha256(), entry.sequence());
      ledger.put(entry);
      return Outcome.LANDS;
    }
    LedgerEntry known = ledger.latest(entry.name(), entry.sha256()).orElse(null);
    if (known == null || known.state() == State.RETRACTED || ledger.hasCopy(known)) {
      return Outcome.IS_KNOWN;
    }
    if (known.copy().equals(entry.copy())) {
      return Outcome.RESTORES_A_COPY;
    }
    if (known.records() == entry.records()) {
      ledger.put(
          known
              .copiedAs(known.name(), entry.size(), entry.schemas(), entry.erased())
              .withOptions(entry.options()));
      return Outcome.RESTORES_A_COPY;
    }
    // The lost copy lacked other records than this one does.
    ledger.giveUp(known.copy());
    ledger.put(known.withState(State.REPLACED).detected("lost", List.of()));
    ledger.put(entry);
    return Outcome.LANDS;
  }

  /** Whether a file brings new content. If not, the ledger notes that it has been seen. */
  private boolean isNew(LedgerEntry entry) {
    LedgerEntry known = ledger.latest(entry.name()).orElse(null);
    if (known == null) {
      boolean isDuplicate =
          !outliving.contains(entry.name()) && skipIfDuplicate(entry.name(), entry.sha256());
      if (isDuplicate) {
        ledger.putDuplicate(entry.name(), new Ledger.Duplicate(entry.sha256(), entry.stamp()));
      }
      return !isDuplicate;
    }
    if (known.sha256().equals(entry.sha256())) {
      noteIfRetracted(known);
    } else if (repeatsAppendedContent(entry)) {
      skipped.put(
          entry.name(), "it has had this content before; same_content: load would append it again");
    } else {
      return true;
    }
    ledger.put(known.withStamp(entry.stamp()));
    return false;
  }

  /**
   * Leaves out the entries whose content has landed earlier under another name. A known name lands
   * all the same, since its old rows must go, and it counts again if that other file changes.
   */
  List<LedgerEntry> withoutRepeats(List<LedgerEntry> entries) {
    Set<Long> counted = EntrySets.numbersOf(entries);
    return entries.stream().filter(entry -> originalOf(entry, counted).isEmpty()).toList();
  }

  /** Enters a new landing as a duplicate too if it repeats one of the {@code counted} entries. */
  void noteIfRepeated(LedgerEntry entry, Set<Long> counted) {
    Optional<LedgerEntry> original = originalOf(entry, counted);
    if (original.isPresent()) {
      ledger.putDuplicate(entry.name(), new Ledger.Duplicate(entry.sha256(), entry.stamp()));
      skipped.put(entry.name(), sameAs(original.get()));
    }
  }

  /**
   * Throws if a skipped duplicate is a later day's export, which would undo a file of the days
   * between. It may as well be a copy, and a table without a key would then have its rows twice.
   */
  void refuseDuplicatesInDoubt() {
    if (source.repeats() != SourceSpec.Repeats.ARE_IN_DOUBT) {
      return;
    }
    for (String name : new TreeSet<>(skipped.keySet())) {
      List<LedgerEntry> originals =
          ledger.duplicate(name).stream()
              .flatMap(duplicate -> withContent(name, duplicate.sha256()))
              .filter(entry -> entry.state() == State.CURRENT && !entry.name().equals(name))
              .toList();
      if (originals.isEmpty() || !originals.stream().allMatch(one -> isUndone(one, name))) {
        continue;
      }
      throw LakehouseException.failed(
          "In source "
              + Words.quote(source.name())
              + ", "
              + Words.quote(name)
              + " has the same bytes as "
              + Words.quote(originals.get(0).name())
              + ", and other content lies between their dates. Skipping it would leave older values in a table with a key, and loading it would repeat rows in a table without one."
              + " Give the source same_content: load if it is a new export, or same_content: skip if it is a copy.");
    }
  }

  /**
   * Whether other content ranks after the original, and before the date in its duplicate's name.
   */
  private boolean isUndone(LedgerEntry original, String duplicate) {
    LocalDate from = PathDates.in(original.name()).orElse(LocalDate.MAX);
    LocalDate to = PathDates.in(duplicate).orElse(LocalDate.MIN);
    return from.isBefore(to)
        && ledger.current().stream()
            .filter(other -> !other.sha256().equals(original.sha256()))
            .anyMatch(
                other ->
                    PathDates.in(other.name())
                        .filter(date -> !date.equals(from))
                        .map(date -> date.isAfter(from) && date.isBefore(to))
                        .orElse(other.sequence() > original.sequence()));
  }

  /**
   * A retraction takes a file's duplicates with it, but no copy whose rows have counted beside it.
   */
  private Optional<LedgerEntry> originalOf(LedgerEntry entry, Set<Long> counted) {
    if (source.loadsSameContent()
        || byHash.get().get(entry.sha256()).size() < 2
        || (source.repeatsMatter() && !ledger.isFirstOfItsName(entry))) {
      return Optional.empty();
    }
    boolean isDuplicate =
        ledger
            .duplicate(entry.name())
            .filter(duplicate -> duplicate.sha256().equals(entry.sha256()))
            .isPresent();
    return withContent(entry.name(), entry.sha256())
        .filter(other -> other.sequence() < entry.sequence() && !other.name().equals(entry.name()))
        .filter(
            other ->
                counted.contains(other.sequence())
                    || (isDuplicate && other.state() == State.RETRACTED))
        .findFirst();
  }

  /** A file that returns to an earlier content has nothing new to append. */
  private boolean repeatsAppendedContent(LedgerEntry entry) {
    return source.appendsOnChange()
        && !source.loadsSameContent()
        && withContent(entry.name(), entry.sha256())
            .anyMatch(
                earlier -> earlier.name().equals(entry.name()) && earlier.state() == State.CURRENT);
  }

  /** Enters the file as skipped if it is a duplicate, and says whether it is. */
  private boolean skipIfDuplicate(String name, String sha256) {
    Optional<LedgerEntry> original =
        source.loadsSameContent() ? Optional.empty() : firstWith(name, sha256);
    original.ifPresent(entry -> skipped.put(name, sameAs(entry)));
    return original.isPresent();
  }

  private Optional<LedgerEntry> firstWith(String name, String sha256) {
    return withContent(name, sha256).filter(entry -> entry.state() != State.REPLACED).findFirst();
  }

  private static String sameAs(LedgerEntry original) {
    return "the same content as "
        + Words.quote(original.name())
        + (original.state() == State.RETRACTED
            ? ", which was retracted"
            : "; same_content: load would load both");
  }

  private Stream<LedgerEntry> withContent(String name, String sha256) {
    String content = contentOf(name, sha256);
    return byHash.get().get(sha256).stream()
        .map(ledger::entry)
        .filter(entry -> contentOf(entry.name(), sha256).equals(content))
        .filter(entry -> !(source.repeatsMatter() && haveOtherDates(entry.name(), name)));
  }

  private static boolean haveOtherDates(String one, String other) {
    return Stream.of(one, other).flatMap(name -> PathDates.in(name).stream()).distinct().count()
        > 1;
  }

  private ListMultimap<String, Long> hashes() {
    ListMultimap<String, Long> hashes = ArrayListMultimap.create(ledger.all().size(), 1);
    ledger.all().forEach(entry -> hashes.put(entry.sha256(), entry.sequence()));
    return hashes;
  }

  /**
   * The values of a file's folders are part of its rows, and so is its date if a table reads it.
   */
  private String contentOf(String name, String sha256) {
    return sha256
        + new TreeMap<>(FolderValues.of(name))
        + (source.differsByDate() ? PathDates.in(name) : "");
  }

  private void noteIfRetracted(LedgerEntry entry) {
    if (entry.state() == State.RETRACTED) {
      skipped.put(entry.name(), "it was retracted");
    }
  }
}
