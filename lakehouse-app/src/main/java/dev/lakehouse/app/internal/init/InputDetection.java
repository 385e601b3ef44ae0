package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Detects the schemas of files for a draft. Unlike a source, it finds their {@code records} by
 * itself, and reads every sheet.
 */
record InputDetection(String name, Path path, Map<String, Object> keys) {

  /** {@code files} have the names to show, and {@code keys} are those that the user set. */
  static List<BronzeFile> of(Map<Path, String> files, Map<String, Object> keys) {
    ReadOptions options = ReadOptionsLoader.of(keys);
    boolean mayWrap =
        options.records().isEmpty()
            && options.format().orElse("json").matches("jsonl?|xml")
            && !options.syntax().splitsFields();
    Map<Path, List<String>> arrays = new LinkedHashMap<>();
    FormatDetector detector = new FormatDetector(options);
    List<BronzeFile> found = new ArrayList<>();
    String name = "";
    try {
      for (Map.Entry<Path, String> file : files.entrySet()) {
        name = file.getValue();
        arrays.put(file.getKey(), mayWrap ? detector.recordPaths(file.getKey()) : List.of());
      }
      Set<String> known = arrays.values().stream().flatMap(List::stream).collect(toImmutableSet());
      for (Map.Entry<Path, List<String>> file : arrays.entrySet()) {
        name = requireNonNull(files.get(file.getKey()));
        found.addAll(new InputDetection(name, file.getKey(), keys).detect(file.getValue(), known));
      }
    } catch (IOException e) {
      throw LakehouseException.failed(UnreadableFile.explain(name, e), e);
    }
    return found;
  }

  /** {@code own} are the paths of its arrays of records, and {@code known} those of all files. */
  private List<BronzeFile> detect(List<String> own, Set<String> known) throws IOException {
    // The fields of a Debezium schema look like a document's records.
    List<BronzeFile> plain =
        own.stream().allMatch(array -> array.startsWith("schema."))
            ? BronzeFile.inPlace(name, path, ReadOptionsLoader.of(keys))
            : List.of();
    if (!plain.isEmpty() && looksLikeDebezium(plain.get(0))) {
      return with("unwrap", "debezium");
    }
    List<BronzeFile> wrapped = new ArrayList<>();
    for (String array : own) {
      wrapped.addAll(with("records", array));
    }

    if (!plain.isEmpty()
        && plain.get(0).format() == Dialect.Format.XLSX
        && !keys.containsKey("sheet")) {
      List<BronzeFile> sheets =
          with("sheet", "*").stream().filter(sheet -> !sheet.header().isEmpty()).toList();
      return sheets.size() > 1 ? sheets : plain;
    }
    // In a last page, the array may be too short to show what it is.
    if (plain.isEmpty()
        || ((plain.get(0).isJson() || plain.get(0).isXml()) && plain.get(0).records() == 1)) {
      for (String array : Sets.difference(known, Set.copyOf(own))) {
        try {
          wrapped.addAll(with("records", array));
        } catch (UnreadableFile lacksIt) {
          // Then it is another kind of document.
        }
      }
    }
    return wrapped.isEmpty() ? plain : wrapped;
  }

  private static boolean looksLikeDebezium(BronzeFile file) {
    Set<String> paths = new HashSet<>(file.header());
    paths.addAll(requireNonNullElse(file.schema().paths(), List.of()));
    for (String at : List.of("", "payload.")) {
      if (paths.containsAll(List.of(at + "op", at + "source"))
          && !Collections.disjoint(
              paths, List.of(at + "after", at + "before", at + "source.connector"))) {
        return file.isJson();
      }
    }
    return false;
  }

  private List<BronzeFile> with(String key, String value) throws IOException {
    Map<String, Object> all = new LinkedHashMap<>(keys);
    all.put(key, value);
    return BronzeFile.inPlace(name, path, ReadOptionsLoader.of(all));
  }
}
