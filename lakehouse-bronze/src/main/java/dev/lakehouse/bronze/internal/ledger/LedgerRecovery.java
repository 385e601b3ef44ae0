package dev.lakehouse.bronze.internal.ledger;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry.State;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Salvage;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a ledger again when its backup is gone too.
 *
 * <p>The run log has the names that each run landed, and a hash over the names and contents of all
 * files. The bronze copies have the contents, but no names. So it tries which copy goes with which
 * name until the hash fits, and takes nothing on a guess.
 */
final class LedgerRecovery {
  /** The search gives up after hashing this many entries, which takes a few seconds. */
  private static final long MOST_WORK = 10_000_000;

  /** A copy's name has the hash of the file that came, and its own if it lacks erased records. */
  private static final Pattern COPY = Pattern.compile("[0-9a-f]{64}(?:-([0-9a-f]{64}))?(\\.\\w+)?");

  private final Lake lake;
  private final SourceSpec source;
  private final Ledger ledger;

  /** Oldest first, which is the order of landing unless the lake was copied. */
  private final List<Path> copies = new ArrayList<>();

  /** The hash of each file of the input, by its name. */
  private final Map<String, String> input = new LinkedHashMap<>();

  private final NavigableMap<Long, LedgerEntry> found = new TreeMap<>();
  private final Map<String, Path> places = new HashMap<>();
  private long work;

  LedgerRecovery(Lake lake, SourceSpec source) {
    this.lake = lake;
    this.source = source;
    ledger = new Ledger(lake, source.name());
  }

  void run(Salvage salvage) throws IOException {
    gatherContents();
    List<RunRecord> runs =
        Lists.reverse(
            lake.runs()
                .survivors()
                .filter(run -> run.sources().containsKey(source.name()))
                .toList());
    Set<Long> current = Set.of();
    for (RunRecord run : runs) {
      RunRecord.SourceRecord record = requireNonNull(run.sources().get(source.name()));
      List<Long> numbers = EntrySets.numbers(record.landings()).boxed().toList();
      List<Long> unknown = numbers.stream().filter(number -> !found.containsKey(number)).toList();
      // A rollback, an optimize and a repair record the files of an earlier run.
      boolean sawInput = run.operation() == Operation.RUN;
      if (fits(run, record, numbers, unknown) && sawInput) {
        current = Set.copyOf(numbers);
      }
    }
    for (LedgerEntry entry : found.values()) {
      enter(entry, current.contains(entry.sequence()));
    }
    List<RunRecord.SourceRecord> unmet =
        runs.stream()
            .map(run -> run.sources().get(source.name()))
            .filter(record -> !ledger.accountsFor(record))
            .toList();
    unmet.forEach(record -> ledger.giveUp(record.content()));
    ledger.storage().setAside(salvage);
    ledger.save();
    if (!unmet.isEmpty() || (found.isEmpty() && !copies.isEmpty())) {
      salvage.lose(loss());
    }
  }

  private String loss() {
    Set<String> named = ledger.all().stream().map(LedgerEntry::sha256).collect(toImmutableSet());
    long nameless = copies.stream().filter(copy -> !named.contains(hashIn(copy))).count();
    return "The ledger of source "
        + quote(source.name())
        + " could be made again for only "
        + Words.count(ledger.all().size(), "file")
        + ". The next run lands what is in the input, and drops the rows of all others. "
        + (source.upstream().isPresent()
            ? "To have what the server still has, run once with --reread " + source.name() + "."
            : nameless == 0
                ? "Put them back in the input first."
                : lake.bronze(source.name()).resolve("files")
                    + " has "
                    + Words.count(nameless, "more file")
                    + " without a name: first copy those that should count into the input.");
  }

  private void gatherContents() throws IOException {
    for (InputFile file : Inbox.of(source, Set.of(lake.root())).files()) {
      String sha256 = Integrity.sha256(file.path());
      input.put(file.name(), sha256);
      places.put(sha256, file.path());
    }
    Map<Path, FileTime> times = new HashMap<>();
    for (Path copy : Folders.list(lake.bronze(source.name()).resolve("files"))) {
      if (COPY.matcher(copy.getFileName().toString()).matches()) {
        copies.add(copy);
        times.put(copy, Files.getLastModifiedTime(copy));
      }
    }
    copies.sort(comparing(times::get));
    for (Path copy : copies) {
      // The input is sounder than a copy, but may have erased subjects.
      if (erasedAs(copy) != null || !places.containsKey(hashIn(copy))) {
        places.put(hashIn(copy), copy);
      }
    }
  }

  /**
   * Finds the entries of the {@code unknown} numbers, by backtracking, and says whether the run's
   * hash fits.
   */
  private boolean fits(
      RunRecord run, RunRecord.SourceRecord record, List<Long> numbers, List<Long> unknown) {
    // The first ones have no name here if a run landed them and crashed.
    int nameless = unknown.size() - record.landed().size();
    Deque<Iterator<LedgerEntry>> choices = new ArrayDeque<>();
    while (work < MOST_WORK) {
      int depth = choices.size();
      if (depth < unknown.size()) {
        Optional<String> name =
            depth < nameless
                ? Optional.empty()
                : Optional.of(record.landed().get(depth - nameless));
        choices.push(candidates(unknown.get(depth), run, name, unknown.subList(0, depth)));
      } else {
        work += numbers.size() + 1;
        if (EntrySets.contentHash(numbers.stream().map(found::get).toList())
            .equals(record.content())) {
          return true;
        }
      }
      while (!choices.isEmpty() && !choices.peek().hasNext()) {
        choices.pop();
        found.remove(unknown.get(choices.size()));
      }
      if (choices.isEmpty()) {
        break;
      }
      LedgerEntry next = choices.peek().next();
      found.put(next.sequence(), next);
      work++;
    }
    unknown.forEach(found::remove);
    return false;
  }

  /**
   * The likeliest first: what the input has under the name, then the oldest copy that has no name
   * yet.
   */
  private Iterator<LedgerEntry> candidates(
      long number, RunRecord run, Optional<String> name, List<Long> taken) {
    Set<String> inThisRun =
        source.loadsSameContent()
            ? Set.of()
            : taken.stream().map(found::get).map(LedgerEntry::sha256).collect(toImmutableSet());
    Set<String> named =
        found.headMap(number).values().stream().map(LedgerEntry::sha256).collect(toImmutableSet());
    work += found.size() / 10;
    return (name.isPresent() ? name.stream() : input.keySet().stream())
        .flatMap(
            each ->
                Stream.concat(
                        Stream.ofNullable(input.get(each)),
                        name.stream()
                            .flatMap(this::copiedContentsFor)
                            .sorted(comparing(named::contains)))
                    .distinct()
                    .filter(sha256 -> !inThisRun.contains(sha256))
                    .map(sha256 -> LedgerEntry.of(number, run.run(), each, sha256, run.started())))
        .iterator();
  }

  /** The hashes of the copies that have the extension of a name. */
  private Stream<String> copiedContentsFor(String name) {
    return copies.stream()
        .filter(copy -> copy.endsWith(LedgerEntry.copyFor(name, hashIn(copy), erasedAs(copy))))
        .map(LedgerRecovery::hashIn);
  }

  /** One whose bytes are damaged, or cannot be read with today's options, is left out. */
  private void enter(LedgerEntry entry, boolean counts) throws IOException {
    Path place = requireNonNull(places.get(entry.sha256()));
    LedgerEntry whole = entry.copiedAs(entry.name(), Files.size(place), List.of(), erasedAs(place));
    List<FileSchema> schemas =
        Integrity.sha256(place).equals(whole.sha256OfCopy())
            ? BronzeFile.schemasIfReadable(
                entry.name(), place, new FormatDetector(source.options()))
            : List.of();
    boolean wasReplaced =
        found.tailMap(entry.sequence(), false).values().stream()
            .anyMatch(later -> later.name().equals(entry.name()));
    State state = counts ? State.CURRENT : wasReplaced ? State.REPLACED : State.RETRACTED;
    if (!schemas.isEmpty()) {
      ledger.put(whole.withState(state).detected(source.options().signature(), schemas));
    }
  }

  private static String hashIn(Path copy) {
    return String.valueOf(copy.getFileName()).substring(0, 64);
  }

  private static LedgerEntry.@Nullable Erased erasedAs(Path place) {
    Matcher name = COPY.matcher(String.valueOf(place.getFileName()));
    return name.matches() && name.group(1) != null
        ? new LedgerEntry.Erased(name.group(1), 0)
        : null;
  }
}
