package dev.lakehouse.bronze.internal.erase;

import com.google.common.base.Strings;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multimaps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.bronze.internal.erase.SubjectSearch.Subject;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.FeedEvent;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the keys of erased subjects' records, and the other records of those keys. Without its
 * latest record, a key would show an older one, or come back from a delete.
 */
public final class KeySearch {
  private final List<KeyedTable> tables;
  private final List<Known> lists;
  private final Set<KeyMove> moves = new HashSet<>();
  private boolean areMovesFollowed = true;

  /**
   * One of Debezium's changes of key that does not say whose row it is. The new key takes that over
   * from the old one, as it does other values.
   */
  private record KeyMove(KeyedTable table, String from, String to) {}

  /** The keys of one list of subjects, and those that were found since it was read. */
  private record Known(
      ErasedSubjects list,
      SetMultimap<String, String> subjectsByKey,
      SetMultimap<String, String> found) {
    Known(ErasedSubjects list) {
      this(list, HashMultimap.create(), HashMultimap.create());
      list.keys().forEach((subject, keys) -> keys.forEach(key -> subjectsByKey.put(key, subject)));
    }

    Set<String> keys() {
      return subjectsByKey.keySet();
    }

    /** Returns whether the key is new to the subject. */
    boolean add(String subject, KeyedTable table, String key) {
      boolean isNew = false;
      for (String hash : hashesOf(table, key).toList()) {
        if (subjectsByKey.put(hash, subject)) {
          found.put(subject, hash);
          isNew = true;
        }
      }
      return isNew;
    }

    Stream<String> hashesOf(KeyedTable table, String key) {
      return table.keyNames().stream().map(name -> list.hash(name + "\0" + key));
    }
  }

  public KeySearch(List<ErasedSubjects> subjects, List<KeyedTable> tables) {
    this.tables = tables;
    lists = subjects.stream().map(Known::new).toList();
  }

  /** The hashes of the keys that the list at this position lacks, by those of their subjects. */
  public Multimap<String, String> foundFor(int list) {
    return lists.get(list).found();
  }

  /** Whether a source's records can make a key a subject's. */
  boolean canFindIn(String source) {
    return tablesOf(source).stream().anyMatch(table -> !table.owners().isEmpty());
  }

  /** Notes the keys of those records of a file that name subjects. */
  void note(String source, BronzeFile file, Multimap<Extent, Subject> records) throws IOException {
    for (KeyedTable table : tablesOf(source)) {
      Multimap<Extent, Subject> owned =
          Multimaps.filterValues(records, subject -> table.owners().contains(subject.kind()));
      if (!owned.isEmpty()) {
        forEachKey(
            table,
            file,
            records::containsKey,
            (record, key) -> owned.get(record).forEach(subject -> note(subject, table, key)));
      }
    }
  }

  /** Notes the changes of key through which a subject's row may go on without naming them. */
  void noteMoves(String source, BronzeFile file, List<Identifier> identifiers) throws IOException {
    List<Identifier> own =
        identifiers.stream().filter(each -> each.source().equals(source)).toList();
    for (KeyedTable table : tablesOf(source)) {
      if (file.schema().dialect().debezium() && !table.owners().isEmpty()) {
        int known = moves.size();
        noteMoves(file, table, own);
        areMovesFollowed &= moves.size() == known;
      }
    }
  }

  private void noteMoves(BronzeFile file, KeyedTable table, List<Identifier> identifiers)
      throws IOException {
    KeyedTable.Key key = table.key().get();
    List<List<String>> fields = new ArrayList<>(key.from());
    int eventAt = fields.size();
    fields.add(List.of(Debezium.EVENT));
    identifiers.stream()
        .filter(each -> table.owners().contains(each.kind()) && each.explode().isEmpty())
        .forEach(each -> fields.add(each.from()));
    Map<List<String>, String> deleted = new HashMap<>();
    Map<List<String>, String> arrived = new HashMap<>();
    try (RecordCursor rows = FieldScan.of(file).open(fields, key.types(), Optional.empty());
        RecordCursor before =
            new FieldScan(file, List.of(Debezium.BEFORE + "."))
                .open(key.from(), key.types(), Optional.empty())) {
      while (rows.next() && before.next()) {
        FeedEvent event = FeedEvent.parse(Strings.nullToEmpty(rows.value(eventAt)));
        String own = key.read().apply(rows).orElse(null);
        if (own == null) {
          continue;
        }
        if (event.isDelete()) {
          deleted.put(List.of(event.table(), event.id()), own);
        } else if (IntStream.range(eventAt + 1, fields.size())
            .mapToObj(rows::value)
            .anyMatch(value -> value == null || Debezium.PLACEHOLDERS.contains(value))) {
          key.read()
              .apply(before)
              .filter(old -> !old.equals(own))
              .ifPresent(old -> moves.add(new KeyMove(table, old, own)));
          if (event.isArrival() && event.isPlaced()) {
            arrived.put(List.of(event.table(), event.departure()), own);
          }
        }
      }
    }
    arrived.forEach(
        (delete, to) ->
            Optional.ofNullable(deleted.get(delete))
                .ifPresent(from -> moves.add(new KeyMove(table, from, to))));
  }

  private void followMoves() {
    while (!areMovesFollowed) {
      areMovesFollowed = true;
      for (KeyMove move : moves) {
        for (Known known : lists) {
          List<String> subjects =
              known
                  .hashesOf(move.table(), move.from())
                  .flatMap(hash -> known.subjectsByKey().get(hash).stream())
                  .toList();
          subjects.forEach(one -> areMovesFollowed &= !known.add(one, move.table(), move.to()));
        }
      }
    }
  }

  /** Returns the records that have a subject's key. */
  List<Extent> search(String source, BronzeFile file) throws IOException {
    List<Extent> found = new ArrayList<>();
    followMoves();
    List<Known> withKeys = lists.stream().filter(known -> !known.keys().isEmpty()).toList();
    for (KeyedTable table : withKeys.isEmpty() ? List.<KeyedTable>of() : tablesOf(source)) {
      forEachKey(
          table,
          file,
          any -> true,
          (record, key) -> {
            if (withKeys.stream()
                .anyMatch(known -> known.hashesOf(table, key).anyMatch(known.keys()::contains))) {
              found.add(record);
            }
          });
    }
    return found;
  }

  private void note(Subject subject, KeyedTable table, String key) {
    for (Known known : lists) {
      if (known.list().hashes().getOrDefault(subject.kind(), Set.of()).contains(subject.hash())) {
        areMovesFollowed &= !known.add(subject.hash(), table, key);
      }
    }
  }

  private List<KeyedTable> tablesOf(String source) {
    return tables.stream()
        .filter(table -> table.losesKeys() && table.sources().contains(source))
        .toList();
  }

  private static void forEachKey(
      KeyedTable table,
      BronzeFile file,
      Predicate<Extent> isWanted,
      BiConsumer<Extent, String> action)
      throws IOException {
    KeyedTable.Key key = table.key().get();
    for (FieldScan scan : FieldScan.withEarlierRows(file, key.from(), table.expansion())) {
      try (RecordCursor rows = scan.open(key.from(), key.types(), table.expansion())) {
        while (rows.next()) {
          Extent record = rows.record().extent();
          if (isWanted.test(record)) {
            key.read().apply(rows).ifPresent(text -> action.accept(record, text));
          }
        }
      }
    }
  }
}
