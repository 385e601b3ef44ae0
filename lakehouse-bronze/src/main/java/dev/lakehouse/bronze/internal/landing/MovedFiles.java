package dev.lakehouse.bronze.internal.landing;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Notices a new file that may be a landed one which was moved and then edited. Files are known by
 * name, and one that leaves the input keeps its rows, so both contents would count.
 */
final class MovedFiles {
  /**
   * Comparing reads files on the driver, so it takes this many records of each, and this many pairs
   * in a run.
   */
  private static final int SAMPLE = 1000;

  private static final int MOST_COMPARED = 20;
  private static final int ALL_COLUMNS = Integer.MAX_VALUE;

  private final SourceSpec source;
  private final Function<LedgerEntry, Stream<BronzeFile>> files;

  /** The files whose rows count though they have left the input, by the last part of their name. */
  private final ListMultimap<String, LedgerEntry> departed = LinkedListMultimap.create();

  private int compared;

  MovedFiles(
      SourceSpec source,
      Ledger ledger,
      Set<String> present,
      Function<LedgerEntry, Stream<BronzeFile>> files) {
    this.source = source;
    this.files = files;
    ledger.current().stream()
        .filter(entry -> !present.contains(entry.name()))
        .forEach(entry -> departed.put(lastPart(entry.name()), entry));
  }

  /** {@code entry} has a new name, under which it was {@code duplicate} until now. */
  void check(LedgerEntry entry, Optional<Ledger.Duplicate> duplicate, LandingNotes notes)
      throws IOException {
    List<LedgerEntry> namesakes = Lists.reverse(departed.get(lastPart(entry.name())));
    Predicate<LedgerEntry> wasItsDuplicate =
        old -> duplicate.isPresent() && duplicate.get().sha256().equals(old.sha256());
    // With on_change: append, an edit in place keeps both contents too.
    Predicate<LedgerEntry> doubles =
        old -> !source.appendsOnChange() || old.sha256().equals(entry.sha256());
    Optional<LedgerEntry> moved =
        namesakes.stream()
            .filter(wasItsDuplicate.or(old -> isAboveOrBelow(old.name(), entry.name())))
            .findFirst();
    if (moved.isPresent()) {
      // An edit can touch every record, but seldom what each starts with.
      boolean isSame = wasItsDuplicate.test(moved.get()) || sharedPart(moved.get(), entry, 1) > 0;
      notes.reportMove(entry.name(), moved.get().name(), isSame && doubles.test(moved.get()));
      return;
    }
    // A latest.csv that was the duplicate of one day's file, and now has the next day's rows, is no
    // move.
    Optional<LedgerEntry> renamed =
        duplicate.isEmpty()
            ? Optional.empty()
            : departed.values().stream().filter(wasItsDuplicate).findFirst();
    if (renamed.isPresent()
        && doubles.test(renamed.get())
        && sharedPart(renamed.get(), entry, ALL_COLUMNS) > 0) {
      notes.reportMove(entry.name(), renamed.get().name(), /* isLikely= */ true);
    } else if (!namesakes.isEmpty()
        && compared++ < MOST_COMPARED
        && sharedPart(namesakes.get(0), entry, ALL_COLUMNS) >= 0.5) {
      // Nor need 2025/customers.csv be the file that was 2024/customers.csv, however alike.
      notes.reportMove(entry.name(), namesakes.get(0).name(), /* isLikely= */ false);
    }
  }

  /**
   * The files by which a source differs from an {@code earlier} one that it may stand for: those
   * that it lacks, ranks otherwise, or has back from a retraction.
   */
  static List<String> betweenSources(Ledger earlier, Ledger ledger, boolean appends) {
    Function<LedgerEntry, List<String>> identity = entry -> List.of(entry.name(), entry.sha256());
    Map<List<String>, Long> ranks = new HashMap<>();
    Map<String, Long> ranksOfDuplicates = new HashMap<>();
    for (LedgerEntry entry : ledger.current()) {
      ranks.put(identity.apply(entry), entry.sequence());
      ranksOfDuplicates.put(entry.sha256(), entry.sequence());
    }
    Set<String> names = new LinkedHashSet<>();
    long last = 0;
    for (LedgerEntry entry : earlier.current()) {
      Long rank = ranks.getOrDefault(identity.apply(entry), ranksOfDuplicates.get(entry.sha256()));
      // A file that has been edited since takes its own place.
      boolean isEdited = !appends && rank == null && ledger.latest(entry.name()).isPresent();
      if (!isEdited && (rank == null || rank < last)) {
        names.add(entry.name());
      }
      last = Math.max(last, requireNonNullElse(rank, 0L));
    }
    earlier.inState(LedgerEntry.State.RETRACTED).stream()
        .filter(entry -> ranks.containsKey(identity.apply(entry)))
        .forEach(entry -> names.add(entry.name()));
    return List.copyOf(names);
  }

  private static boolean isAboveOrBelow(String one, String other) {
    return folderOf(one).startsWith(folderOf(other)) || folderOf(other).startsWith(folderOf(one));
  }

  private static String folderOf(String name) {
    return name.substring(0, name.lastIndexOf('/') + 1);
  }

  private static String lastPart(String name) {
    return name.substring(name.lastIndexOf('/') + 1);
  }

  /**
   * The share of the old file's first records that are among the new one's, by their first columns.
   */
  private double sharedPart(LedgerEntry old, LedgerEntry entry, int columns) throws IOException {
    Set<List<@Nullable Object>> before = sample(old, columns);
    return before.isEmpty()
        ? 0
        : (double) Sets.intersection(before, sample(entry, columns)).size() / before.size();
  }

  private Set<List<@Nullable Object>> sample(LedgerEntry entry, int columns) throws IOException {
    SourceScan scan = SourceScan.view(files.apply(entry).toList());
    Set<List<@Nullable Object>> records = new HashSet<>();
    try (Rows rows = scan.rows()) {
      List<@Nullable Object> row = rows.next();
      for (int i = 0; row != null && i < SAMPLE; i++, row = rows.next()) {
        records.add(new ArrayList<>(row.subList(0, Math.min(columns, scan.columns().size()))));
      }
    }
    return records;
  }
}
