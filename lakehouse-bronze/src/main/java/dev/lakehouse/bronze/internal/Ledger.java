package dev.lakehouse.bronze.internal;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.SortedSetMultimap;
import com.google.common.collect.Streams;
import com.google.common.collect.TreeMultimap;
import dev.lakehouse.bronze.internal.LedgerEntry.State;
import dev.lakehouse.bronze.internal.scan.Survey;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.store.Store;
import dev.lakehouse.core.internal.store.StoreFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Every file that was ever landed for one source. Changes stay in memory until {@link #save}. */
public final class Ledger {
  private static final String FILE = "ledger.json";

  /** Most files of a source share a header, so each distinct one is stored once. */
  record Stored(List<List<String>> headers, List<StoredEntry> entries, Map<String, Twin> twins) {}

  /** An entry without its headers. For each survey, {@code headers} has an index into the list. */
  record StoredEntry(List<Integer> headers, LedgerEntry file) {}

  /**
   * A file that was skipped for its content. It is remembered so that it is not read on every run.
   */
  record Twin(String sha256, String stamp) {}

  private final Path folder;
  private final NavigableMap<Long, LedgerEntry> bySequence = new TreeMap<>();
  private final SortedSetMultimap<String, Long> byName = TreeMultimap.create();
  private final Map<String, Twin> twins = new TreeMap<>();
  private boolean changed;
  private @Nullable Set<String> listedCopies;

  private Ledger(Path folder) {
    this.folder = folder;
  }

  public static Ledger of(Lake lake, String source) {
    Ledger ledger = new Ledger(lake.bronze(source));
    if (Documents.exists(ledger.folder.resolve(FILE))) {
      Stored stored = Documents.read(ledger.folder.resolve(FILE), Stored.class);
      for (StoredEntry entry : stored.entries()) {
        ledger.put(withHeaders(entry.file(), i -> stored.headers().get(entry.headers().get(i))));
      }
      ledger.twins.putAll(stored.twins());
      ledger.changed = false;
    }
    return ledger;
  }

  /** The files whose rows count, in the order in which they landed. */
  ImmutableList<LedgerEntry> current() {
    return inState(State.CURRENT);
  }

  public ImmutableList<LedgerEntry> inState(State state) {
    return all().stream().filter(entry -> entry.state() == state).collect(toImmutableList());
  }

  public ImmutableList<BronzeFile> files() {
    return filesOf(current());
  }

  /** The files that a run had, unless this is no longer the ledger that it knew. */
  public Optional<ImmutableList<BronzeFile>> filesIn(RunRecord.SourceRecord run) {
    return entriesIn(run).map(this::filesOf);
  }

  /**
   * Takes the rows of a name out of the tables, from the next run on. Its copies stay. With a
   * {@code run}, only the content that it landed goes, and what that replaced comes back. Returns
   * false if there is no such content.
   */
  public boolean retract(String name, OptionalLong run) {
    List<LedgerEntry> going = select(name, State.CURRENT, run);
    going.forEach(entry -> put(entry.with(State.RETRACTED)));
    if (run.isPresent() && !going.isEmpty() && select(name, State.CURRENT).isEmpty()) {
      bringBackPredecessorOf(going.get(0));
    }
    return !going.isEmpty();
  }

  /**
   * Undoes {@link #retract}. The rows rank as they did before. Unless the source {@code appends},
   * they replace those that the name has now.
   */
  public boolean reinstate(String name, OptionalLong run, boolean appends) {
    List<LedgerEntry> returning = select(name, State.RETRACTED, run);
    for (LedgerEntry entry : returning) {
      if (!appends) {
        replace(name);
      }
      put(entry.with(State.CURRENT));
    }
    return !returning.isEmpty();
  }

  public void save() throws IOException {
    if (changed) {
      Map<List<String>, Integer> headers = new LinkedHashMap<>();
      List<StoredEntry> entries = new ArrayList<>();
      for (LedgerEntry entry : all()) {
        List<Integer> numbers = new ArrayList<>();
        for (Survey survey : entry.surveys()) {
          int next = headers.size();
          numbers.add(headers.computeIfAbsent(survey.header(), header -> next));
        }
        entries.add(new StoredEntry(numbers, withHeaders(entry, any -> List.of())));
      }
      Documents.write(
          folder.resolve(FILE), new Stored(List.copyOf(headers.keySet()), entries, twins));
      changed = false;
    }
  }

  /** The last landing of a name. */
  Optional<LedgerEntry> latest(String name) {
    return byName.containsKey(name)
        ? Optional.of(entry(byName.get(name).last()))
        : Optional.empty();
  }

  Optional<List<LedgerEntry>> entriesIn(RunRecord.SourceRecord run) {
    List<LedgerEntry> entries =
        EntrySets.numbers(run.landings())
            .mapToObj(bySequence::get)
            .filter(Objects::nonNull)
            .toList();
    return Optional.of(entries).filter(found -> EntrySets.contentHash(found).equals(run.content()));
  }

  Collection<LedgerEntry> all() {
    return bySequence.values();
  }

  LedgerEntry entry(long sequence) {
    return requireNonNull(bySequence.get(sequence));
  }

  boolean isEmpty() {
    return bySequence.isEmpty();
  }

  long nextSequence() {
    return isEmpty() ? 1 : bySequence.lastKey() + 1;
  }

  Path copyOf(LedgerEntry entry) {
    return folder.resolve(entry.copy());
  }

  /**
   * Whether bronze held the entry's copy when this run first asked. A store is asked for one
   * listing.
   */
  boolean hasCopy(LedgerEntry entry) {
    if (!Store.holds(folder)) {
      return Files.exists(copyOf(entry));
    }
    if (listedCopies == null) {
      try {
        listedCopies = StoreFiles.filesBelow(folder);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return listedCopies.contains(copyOf(entry).toUri().getPath());
  }

  /** Adds an entry, or updates the one with its sequence number. */
  void put(LedgerEntry entry) {
    bySequence.put(entry.sequence(), entry);
    byName.put(entry.name(), entry.sequence());
    twins.remove(entry.name());
    changed = true;
  }

  /** Ends the rows of a name, in favour of other content. */
  void replace(String name) {
    select(name, State.CURRENT).forEach(entry -> put(entry.with(State.REPLACED)));
  }

  Optional<Twin> twin(String name) {
    return Optional.ofNullable(twins.get(name));
  }

  void putTwin(String name, Twin twin) {
    changed |= !twin.equals(twins.put(name, twin));
  }

  private void bringBackPredecessorOf(LedgerEntry retracted) {
    Streams.findLast(
            select(retracted.name(), State.REPLACED).stream()
                .filter(entry -> entry.sequence() < retracted.sequence()))
        .ifPresent(entry -> put(entry.with(State.CURRENT)));
  }

  private List<LedgerEntry> select(String name, State state) {
    return byName.get(name).stream()
        .map(this::entry)
        .filter(entry -> entry.state() == state)
        .toList();
  }

  private List<LedgerEntry> select(String name, State state, OptionalLong run) {
    return select(name, state).stream()
        .filter(entry -> run.isEmpty() || entry.run() == run.getAsLong())
        .toList();
  }

  private ImmutableList<BronzeFile> filesOf(List<LedgerEntry> entries) {
    return entries.stream().flatMap(entry -> entry.files(copyOf(entry))).collect(toImmutableList());
  }

  private static LedgerEntry withHeaders(LedgerEntry entry, IntFunction<List<String>> headers) {
    return entry.surveyed(
        entry.options(),
        IntStream.range(0, entry.surveys().size())
            .mapToObj(i -> entry.surveys().get(i).withHeader(headers.apply(i)))
            .toList());
  }
}
