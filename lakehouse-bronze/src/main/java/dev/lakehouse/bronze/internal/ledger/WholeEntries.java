package dev.lakehouse.bronze.internal.ledger;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.Documents;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Ledger entries with their schemas, as they are stored. Most files of a source share a header, so
 * each distinct one is stored once.
 */
record WholeEntries(List<List<String>> headers, List<Entry> entries) implements Documents.Bulky {
  private static final int NONE = -1;

  WholeEntries {
    requireNonNull(headers);
    requireNonNull(entries);
  }

  /**
   * An entry without its names. For each schema, {@code headers} and {@code paths} have an index
   * into the list.
   */
  record Entry(List<Integer> headers, @Nullable List<Integer> paths, LedgerEntry file) {
    Entry {
      requireNonNull(headers);
      requireNonNull(file);
    }
  }

  static WholeEntries of(List<LedgerEntry> files) {
    Map<List<String>, Integer> lists = new LinkedHashMap<>();
    Function<@Nullable List<String>, Integer> index =
        names -> names == null ? NONE : lists.computeIfAbsent(names, any -> lists.size());
    List<Entry> entries = new ArrayList<>();
    for (LedgerEntry entry : files) {
      entries.add(
          new Entry(
              entry.schemas().stream().map(schema -> index.apply(schema.header())).toList(),
              entry.schemas().stream().allMatch(schema -> schema.paths() == null)
                  ? null
                  : entry.schemas().stream().map(schema -> index.apply(schema.paths())).toList(),
              withNames(entry, any -> List.of(), any -> null)));
    }
    return new WholeEntries(List.copyOf(lists.keySet()), entries);
  }

  List<LedgerEntry> files() {
    IntFunction<@Nullable List<String>> names = index -> index == NONE ? null : headers.get(index);
    List<LedgerEntry> files = new ArrayList<>();
    for (Entry entry : entries) {
      List<Integer> paths = entry.paths();
      files.add(
          withNames(
              entry.file(),
              i -> headers.get(entry.headers().get(i)),
              i -> paths == null ? null : names.apply(paths.get(i))));
    }
    return files;
  }

  private static LedgerEntry withNames(
      LedgerEntry entry,
      IntFunction<List<String>> headers,
      IntFunction<@Nullable List<String>> paths) {
    return entry.detected(
        entry.options(),
        IntStream.range(0, entry.schemas().size())
            .mapToObj(i -> entry.schemas().get(i).withNames(headers.apply(i), paths.apply(i)))
            .toList());
  }
}
