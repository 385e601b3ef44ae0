package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.internal.text.Words.quote;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.Source;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Loads one entry of {@code bronze}. */
final class SourceLoader {
  private static final List<String> KEYS =
      Stream.concat(
              Stream.of("files", "same_content", "on_change"), ReadOptionsLoader.KEYS.stream())
          .toList();

  private SourceLoader() {}

  static Source load(Setting entry, Path folder) {
    Section section = entry.section("source " + quote(entry.key()), KEYS);
    Setting files = section.require("files", "data/*.csv");
    ImmutableList<FilePattern> patterns =
        files.texts().stream()
            .filter(text -> UserPaths.resolve(folder, text, files::report).isPresent())
            .map(text -> new FilePattern(text, folder, false))
            .collect(toImmutableList());
    if (!FilePattern.shareAStore(patterns)) {
      files.report(FilePattern.NOT_IN_ONE_STORE);
    }
    boolean loadsSameContent =
        section.get("same_content").choice("skip", "load").filter("load"::equals).isPresent();
    return new Source(
        entry.key(),
        patterns,
        ReadOptionsLoader.load(section),
        loadsSameContent,
        section.get("on_change").choice("replace", "append").filter("append"::equals).isPresent());
  }
}
