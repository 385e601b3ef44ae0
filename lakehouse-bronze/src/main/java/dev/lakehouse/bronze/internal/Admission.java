package dev.lakehouse.bronze.internal;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.bronze.internal.LedgerEntry.State;
import dev.lakehouse.core.internal.pipeline.Source;
import dev.lakehouse.core.internal.text.Words;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides what an input file means for its source's ledger: nothing new, a new landing, or a twin
 * to skip.
 */
final class Admission {
  private final Source source;
  private final Ledger ledger;
  private final Map<String, String> skipped;

  /** For each content, the entries whose rows count or were retracted. */
  private final ListMultimap<String, Long> byContent = ArrayListMultimap.create();

  /** Each file that is left out is entered in {@code skipped}, with the reason. */
  Admission(Source source, Ledger ledger, Map<String, String> skipped) {
    this.source = source;
    this.ledger = ledger;
    this.skipped = skipped;
    ledger.all().forEach(entry -> byContent.put(entry.sha256(), entry.sequence()));
  }

  /** Whether the file is as the ledger last saw it, so that it need not be read. */
  boolean isSettled(InputFile file) {
    Optional<LedgerEntry> known =
        ledger.latest(file.name()).filter(entry -> entry.stamp().equals(file.stamp()));
    known.ifPresent(this::noteIfRetracted);
    return known.isPresent()
        && (known.get().state() == State.RETRACTED || ledger.hasCopy(known.get()));
  }

  /** Whether the file was skipped before, is untouched since, and still has its twin. */
  boolean isStillATwin(InputFile file) {
    return ledger
        .twin(file.name())
        .filter(
            seen -> seen.stamp().equals(file.stamp()) && skipsAsTwin(file.name(), seen.sha256()))
        .isPresent();
  }

  /** Enters a file that has been read, and says whether it is a new landing. */
  boolean admit(LedgerEntry entry) {
    Optional<LedgerEntry> known = ledger.latest(entry.name());
    if (known.isPresent()
        && (known.get().sha256().equals(entry.sha256())
            || (source.appendsOnChange() && !source.loadsSameContent() && isAppended(entry)))) {
      ledger.put(known.get().seenAs(entry.stamp()));
      noteIfRetracted(known.get());
      if (!known.get().sha256().equals(entry.sha256())) {
        skipped.put(
            entry.name(),
            "it has had this content before; same_content: load would append it again");
      }
      return false;
    }
    if (known.isEmpty() && skipsAsTwin(entry.name(), entry.sha256())) {
      ledger.putTwin(entry.name(), new Ledger.Twin(entry.sha256(), entry.stamp()));
      return false;
    }
    if (!source.appendsOnChange()) {
      ledger.replace(entry.name());
    }
    ledger.put(entry);
    byContent.put(entry.sha256(), entry.sequence());
    return true;
  }

  /** A file that returns to an earlier content has nothing new to append. */
  private boolean isAppended(LedgerEntry entry) {
    return withContent(entry.sha256())
        .anyMatch(
            earlier -> earlier.name().equals(entry.name()) && earlier.state() == State.CURRENT);
  }

  private boolean skipsAsTwin(String name, String sha256) {
    Optional<LedgerEntry> twin =
        withContent(sha256)
            .filter(entry -> !source.loadsSameContent() && entry.state() != State.REPLACED)
            .findFirst();
    twin.ifPresent(
        entry ->
            skipped.put(
                name,
                "the same content as "
                    + Words.quote(entry.name())
                    + (entry.state() == State.RETRACTED
                        ? ", which was retracted"
                        : "; same_content: load would load both")));
    return twin.isPresent();
  }

  private Stream<LedgerEntry> withContent(String sha256) {
    return byContent.get(sha256).stream().map(ledger::entry);
  }

  private void noteIfRetracted(LedgerEntry entry) {
    if (entry.state() == State.RETRACTED) {
      skipped.put(entry.name(), "it was retracted");
    }
  }
}
