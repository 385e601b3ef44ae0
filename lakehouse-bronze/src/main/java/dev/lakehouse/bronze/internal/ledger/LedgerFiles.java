package dev.lakehouse.bronze.internal.ledger;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.lake.BackedUpDocument;
import dev.lakehouse.core.internal.lake.Documents.Required;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Salvage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files that hold one source's ledger, each with a backup.
 *
 * <p>The head, {@code ledger.json}, has the latest changes, and replacing it is the only commit.
 * When they are many, they move to new <em>segments</em>, which never change, and to an
 * <em>index</em>. A run reads the head and the indexes, and a segment only to read its files. An
 * index is merged into newer ones only when those are as large, so an entry is written again a few
 * times in its life.
 */
public final class LedgerFiles {
  public static final int MOST_IN_THE_HEAD = 32;
  private static final int MOST_IN_A_SEGMENT = 1000;

  /**
   * A short ledger has no indexes, and all its entries here.
   *
   * @param indexes oldest first. Later ones, and last the head, override what earlier ones say
   * @param lost the copies, and the {@code content} hashes of runs, that a repair has given up
   */
  public record Head(
      @Nullable List<String> indexes,
      @Required List<List<String>> headers,
      @Required List<WholeEntries.Entry> entries,
      @JsonProperty("twins") @Required Map<String, Ledger.Duplicate> duplicates,
      @Nullable List<String> lost) {}

  /** The entries, by sequence number, and the duplicates, by name, that some file speaks of. */
  record Scope(BitSet entries, Set<String> duplicates) {
    Scope() {
      this(new BitSet(), new TreeSet<>());
    }

    void add(long sequence) {
      entries.set(Math.toIntExact(sequence));
    }

    int size() {
      return entries.cardinality() + duplicates.size();
    }
  }

  private record Index(String name, Scope scope) {}

  /** The segment that has the schemas of an entry, for as long as it has this very list. */
  private record Home(String segment, List<FileSchema> schemas) {}

  private final Path folder;
  private final List<Index> indexes = new ArrayList<>();
  private final Map<Long, Home> homes = new HashMap<>();
  private final Map<String, Map<Long, LedgerEntry>> segments = new ConcurrentHashMap<>();
  private Scope recent = new Scope();

  LedgerFiles(Path folder) {
    this.folder = folder;
  }

  /** The backups lie beside the files, so that both move with the source's folder. */
  BackedUpDocument<Head> head() {
    return new BackedUpDocument<>(
        folder.resolve("ledger.json"), folder.resolve("spare-ledger.json"), Head.class);
  }

  BackedUpDocument<LedgerIndex> index(String name) {
    return part(name, LedgerIndex.class);
  }

  /** Gives the entries of the next index, without reading their schemas. */
  List<LedgerEntry> take(String name, LedgerIndex index) {
    Scope scope = new Scope();
    scope.duplicates().addAll(index.duplicates().keySet());
    List<LedgerEntry> entries = new ArrayList<>();
    for (LedgerIndex.Line line : index.lines()) {
      long sequence = line.sequence();
      String segment = index.segmentOf(line);
      LedgerEntry entry = index.entry(line, () -> schemas(segment, sequence));
      entries.add(entry);
      homes.put(sequence, new Home(segment, entry.schemas()));
      scope.add(sequence);
    }
    indexes.add(new Index(name, scope));
    return entries;
  }

  /** The sequence numbers of the entries whose schemas are in one of the {@link #parts}. */
  List<Long> entriesIn(BackedUpDocument<?> part) {
    return List.copyOf(
        Maps.filterValues(homes, home -> part.file().endsWith(home.segment())).keySet());
  }

  /**
   * Makes up for second copies that were deleted. It lists them, and reads no part that has one.
   */
  void keepBackups() throws IOException {
    Set<Path> backups =
        indexes.isEmpty() ? Set.of() : Set.copyOf(Folders.list(partFolders().get(1)));
    for (BackedUpDocument<?> part : parts()) {
      if (!backups.contains(part.backup()) && part.surviving().isPresent()) {
        part.keepBackup();
      }
    }
  }

  /** The indexes and the segments that have been taken. */
  List<BackedUpDocument<?>> parts() {
    return Stream.<BackedUpDocument<?>>concat(
            indexes.stream().map(index -> index(index.name())),
            homes.values().stream().map(Home::segment).distinct().sorted().map(this::segment))
        .toList();
  }

  /** What no index has as it is now. The ledger adds its changes. */
  Scope recent() {
    return recent;
  }

  boolean isHeadFull() {
    return recent.size() > MOST_IN_THE_HEAD;
  }

  /** Commits a ledger. With {@code toIndex}, its recent changes leave the head however few. */
  void write(Ledger ledger, Set<String> lost, boolean toIndex) throws IOException {
    if (toIndex || isHeadFull()) {
      deleteUnused();
      moveToIndex(ledger);
    }
    writeHead(ledger, lost);
  }

  /**
   * Commits a ledger whose schemas have all been read, and leaves no file that speaks of it as it
   * was.
   */
  void writeAnew(Ledger ledger, Set<String> lost) throws IOException {
    indexes.clear();
    homes.clear();
    moveToIndex(ledger);
    writeHead(ledger, lost);
    deleteUnused();
  }

  private void writeHead(Ledger ledger, Set<String> lost) throws IOException {
    WholeEntries entries = WholeEntries.of(entriesOf(ledger, recent));
    head()
        .write(
            new Head(
                indexes.isEmpty() ? null : indexes.stream().map(Index::name).toList(),
                entries.headers(),
                entries.entries(),
                duplicatesOf(ledger, recent),
                lost.isEmpty() ? null : List.copyOf(lost)));
  }

  void setAside(Salvage salvage) throws IOException {
    head().setAside(salvage);
    for (Path parts : partFolders()) {
      salvage.setAside(parts);
    }
  }

  @SuppressWarnings("ReferenceEquality") // Comparing the schemas would read them.
  private boolean isAtHome(LedgerEntry entry) {
    Home home = homes.get(entry.sequence());
    return home != null && home.schemas() == entry.schemas();
  }

  private void moveToIndex(Ledger ledger) throws IOException {
    List<LedgerEntry> homeless =
        entriesOf(ledger, recent).stream().filter(entry -> !isAtHome(entry)).toList();
    for (List<LedgerEntry> batch : Lists.partition(homeless, MOST_IN_A_SEGMENT)) {
      String segment = newName("segment", batch.get(0).sequence());
      segment(segment).write(WholeEntries.of(batch));
      batch.forEach(entry -> homes.put(entry.sequence(), new Home(segment, entry.schemas())));
    }
    while (!indexes.isEmpty() && indexes.get(indexes.size() - 1).scope().size() <= recent.size()) {
      Scope merged = indexes.remove(indexes.size() - 1).scope();
      recent.entries().or(merged.entries());
      recent.duplicates().addAll(merged.duplicates());
    }
    String name = newName("index", recent.entries().stream().findFirst().orElse(0));
    index(name)
        .write(
            LedgerIndex.of(
                entriesOf(ledger, recent),
                entry -> requireNonNull(homes.get(entry.sequence())).segment(),
                duplicatesOf(ledger, recent)));
    indexes.add(new Index(name, recent));
    recent = new Scope();
  }

  /**
   * What the last merge has replaced, or a crash has left. It stays until now, because a reader
   * takes no lock, and may have had the head before.
   */
  private void deleteUnused() throws IOException {
    Set<Path> used =
        parts().stream()
            .flatMap(part -> Stream.of(part.file(), part.backup()))
            .collect(toImmutableSet());
    for (Path parts : partFolders()) {
      for (Path file : Folders.list(parts)) {
        if (!used.contains(file)) {
          Folders.delete(file);
        }
      }
    }
  }

  private List<FileSchema> schemas(String segment, long sequence) {
    LedgerEntry entry =
        segments
            .computeIfAbsent(
                segment,
                name -> Maps.uniqueIndex(segment(name).read().files(), LedgerEntry::sequence))
            .get(sequence);
    if (entry == null) {
      throw Damage.unreadable(segment(segment).file()).stop();
    }
    return entry.schemas();
  }

  private BackedUpDocument<WholeEntries> segment(String name) {
    return part(name, WholeEntries.class);
  }

  private <T> BackedUpDocument<T> part(String name, Class<T> type) {
    return new BackedUpDocument<>(
        partFolders().get(0).resolve(name), partFolders().get(1).resolve(name), type);
  }

  private List<Path> partFolders() {
    return List.of(folder.resolve("ledger"), folder.resolve("spare-ledger"));
  }

  /** No name is used twice, so a head from a backup cannot meet other content under it. */
  private static String newName(String kind, long firstSequence) {
    return String.format(
        Locale.ROOT,
        "%s-%09d-%08x.json",
        kind,
        firstSequence,
        ThreadLocalRandom.current().nextInt());
  }

  private static List<LedgerEntry> entriesOf(Ledger ledger, Scope scope) {
    return scope.entries().stream().mapToObj(ledger::entry).toList();
  }

  private static Map<String, Ledger.Duplicate> duplicatesOf(Ledger ledger, Scope scope) {
    Map<String, Ledger.Duplicate> duplicates = new TreeMap<>();
    for (String name : scope.duplicates()) {
      ledger.duplicate(name).ifPresent(duplicate -> duplicates.put(name, duplicate));
    }
    return duplicates;
  }
}
