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
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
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

  private static final Pattern ERASED_COPY = Pattern.compile("[0-9a-f]{64}-([0-9a-f]{64})");

  /** Bytes that a landing may have had. */
  private record Content(String sha256, Path place) {}

  private final Lake lake;
  private final SourceSpec source;
  private final Ledger ledger;

  /** Oldest first, which is the order of landing unless the lake was copied. */
  private final List<Content> copies = new ArrayList<>();

  private final Map<String, Content> input = new LinkedHashMap<>();
  private final NavigableMap<Long, LedgerEntry> found = new TreeMap<>();
  private final Map<String, Path> places = new HashMap<>();
  private long work;

  LedgerRecovery(Lake lake, SourceSpec source) {
    this.lake = lake;
    this.source = source;
    ledger = Ledger.empty(lake, source.name());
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
    long nameless = copies.stream().filter(copy -> !named.contains(copy.sha256())).count();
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
    Map<Path, FileTime> times = new LinkedHashMap<>();
    for (Path copy : Folders.list(lake.bronze(source.name()).resolve("files"))) {
      if (copy.getFileName().toString().matches("[0-9a-f]{64}(-[0-9a-f]{64})?(\\.\\w+)?")) {
        times.put(copy, Files.getLastModifiedTime(copy));
      }
    }
    times.entrySet().stream()
        .sorted(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .forEach(
            copy -> copies.add(new Content(copy.getFileName().toString().substring(0, 64), copy)));
    for (InputFile file : Inbox.of(source, Set.of(lake.root())).files()) {
      input.put(file.name(), new Content(Integrity.sha256(file.path()), file.path()));
    }
    copies.forEach(copy -> places.put(copy.sha256(), copy.place()));
    input.values().forEach(file -> places.put(file.sha256(), file.place()));
    copies.stream()
        .filter(copy -> erasedAs(copy.place()) != null)
        .forEach(copy -> places.put(copy.sha256(), copy.place()));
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
                        copies.stream()
                            .filter(
                                copy ->
                                    name.isPresent()
                                        && copy.place()
                                            .endsWith(
                                                LedgerEntry.copyFor(
                                                    each, copy.sha256(), erasedAs(copy.place()))))
                            .sorted(comparing(copy -> named.contains(copy.sha256()))))
                    .map(Content::sha256)
                    .distinct()
                    .filter(sha256 -> !inThisRun.contains(sha256))
                    .map(
                        sha256 ->
                            new LedgerEntry(
                                number,
                                run.run(),
                                each,
                                sha256,
                                0,
                                LedgerEntry.copyFor(each, sha256, null),
                                run.started(),
                                LedgerEntry.State.CURRENT,
                                "",
                                "",
                                List.of(),
                                null)))
        .iterator();
  }

  /** One whose bytes are damaged, or cannot be read with today's options, is left out. */
  private void enter(LedgerEntry entry, boolean counts) throws IOException {
    Path place = requireNonNull(places.get(entry.sha256()));
    LedgerEntry.Erased erased = erasedAs(place);
    if (!Integrity.sha256(place).equals(erased == null ? entry.sha256() : erased.sha256())) {
      return;
    }
    List<FileSchema> schemas;
    try {
      schemas = new FormatDetector(source.options()).detect(entry.name(), place);
    } catch (UnreadableFile leftOut) {
      return;
    }
    boolean wasReplaced =
        found.tailMap(entry.sequence(), false).values().stream()
            .anyMatch(later -> later.name().equals(entry.name()));
    LedgerEntry.State state =
        counts
            ? LedgerEntry.State.CURRENT
            : wasReplaced ? LedgerEntry.State.REPLACED : LedgerEntry.State.RETRACTED;
    ledger.put(
        new LedgerEntry(
            entry.sequence(),
            entry.run(),
            entry.name(),
            entry.sha256(),
            Files.size(place),
            LedgerEntry.copyFor(entry.name(), entry.sha256(), erased),
            entry.landedAt(),
            state,
            "",
            source.options().signature(),
            schemas,
            erased));
  }

  /**
   * A copy that lacks erased records has two hashes in its name: that of the file that came, and
   * its own.
   */
  private static LedgerEntry.@Nullable Erased erasedAs(Path place) {
    Matcher name = ERASED_COPY.matcher(String.valueOf(place.getFileName()));
    return name.lookingAt() ? new LedgerEntry.Erased(name.group(1), 0) : null;
  }
}
