package dev.lakehouse.bronze.internal.ledger;

import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.lake.Documents;
import dev.lakehouse.core.internal.lake.Documents.Required;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Ledger entries with their schemas, as they are stored. Most files of a source share a header, so
 * each distinct one is stored once.
 */
record WholeEntries(@Required List<List<String>> headers, @Required List<Entry> entries)
    implements Documents.Bulky {
  private static final int NONE = -1;

  /**
   * An entry without its names. For each schema, {@code headers} and {@code paths} have an index
   * into the list.
   */
  record Entry(
      @Required List<Integer> headers, @Nullable List<Integer> paths, @Required LedgerEntry file) {}

  static WholeEntries of(List<LedgerEntry> files) {
    Map<List<String>, Integer> lists = new LinkedHashMap<>();
    Function<@Nullable List<String>, Integer> index =
        names -> names == null ? NONE : lists.computeIfAbsent(names, any -> lists.size());
    List<Entry> entries = new ArrayList<>();
    for (LedgerEntry entry : files) {
      List<FileSchema> schemas = entry.schemas();
      List<Integer> headers = schemas.stream().map(one -> index.apply(one.header())).toList();
      List<Integer> paths = schemas.stream().map(one -> index.apply(one.paths())).toList();
      LedgerEntry bare =
          entry.withSchemas(schemas.stream().map(one -> one.withNames(List.of(), null)).toList());
      entries.add(
          new Entry(headers, paths.stream().allMatch(at -> at == NONE) ? null : paths, bare));
    }
    return new WholeEntries(List.copyOf(lists.keySet()), entries);
  }

  List<LedgerEntry> files() {
    return entries.stream().map(this::withNames).toList();
  }

  private LedgerEntry withNames(Entry entry) {
    List<FileSchema> schemas = new ArrayList<>(entry.file().schemas());
    for (int i = 0; i < schemas.size(); i++) {
      int paths = entry.paths() == null ? NONE : entry.paths().get(i);
      List<String> header = headers.get(entry.headers().get(i));
      schemas.set(i, schemas.get(i).withNames(header, paths == NONE ? null : headers.get(paths)));
    }
    return entry.file().withSchemas(List.copyOf(schemas));
  }
}
