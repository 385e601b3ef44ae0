package dev.lakehouse.app.internal.init;

import com.google.common.base.Strings;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What a table needs if its files hold changes or full exports. By default it keeps every record.
 */
class ChangeGuess {
  private static final int MOST_CANDIDATES = 6;

  /** The paths of the key in the records, if there is one. */
  List<String> key = List.of();

  final List<String> doubts = new ArrayList<>();

  /** {@code paths} are the plain values of the records. */
  static ChangeGuess of(FileGroup group, List<String> paths) {
    return FeedGuess.find(group, paths).orElseGet(() -> ExportGuess.find(group, paths));
  }

  /** Whether a path gets no column. */
  boolean omits(String path) {
    return false;
  }

  /** Adds the lines that follow the key, and the columns that they need. */
  void addRules(ContractDraft table) {}

  /** The paths that could be a key, likeliest first. */
  static List<String> candidates(FileGroup group, List<String> paths) {
    String own = SafeNames.singular(group.name()) + "_?(id|number|no|key|code)";
    return Stream.concat(
            Stream.of("id|uuid", own, ".*_?(id|number|no|key)|code|sku")
                .flatMap(pattern -> paths.stream().filter(path -> nameOf(path).matches(pattern))),
            paths.stream().limit(1))
        .distinct()
        .limit(MOST_CANDIDATES)
        .toList();
  }

  /** Returns the name of a row's field, without what wraps the row. */
  static String nameOf(String path) {
    return SafeNames.of(path.replaceFirst("^(payload|_airbyte_data)\\.", ""));
  }

  /** Gives each sound record's values by path. A null, or a path that is not wanted, is empty. */
  static void read(
      List<BronzeFile> files, List<String> wanted, Consumer<Function<String, String>> action) {
    try (RecordCursor rows = TableDraft.scan(files, wanted, Optional.empty()).cursor()) {
      Map<String, Integer> places = Maps.toMap(wanted, wanted::indexOf);
      while (rows.next()) {
        if (rows.record().problem() == null) {
          action.accept(
              path ->
                  places.containsKey(path)
                      ? Strings.nullToEmpty(rows.value(places.get(path)))
                      : "");
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
