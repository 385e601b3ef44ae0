package dev.lakehouse.bronze.internal.landing;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import dev.lakehouse.bronze.internal.format.FileSchemas;
import dev.lakehouse.bronze.internal.input.FileNotes;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.Selection;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Words the warnings and errors of one source's landing. */
final class LandingNotes {
  /** What was taken for a title, like what was taken for a header, may be a record. */
  private static final Pattern QUOTED_TITLE = Pattern.compile(", from \".*\" on;");

  private final SourceSpec source;
  private final List<String> warnings = new ArrayList<>();
  private final FileNotes files = new FileNotes();
  private final List<String> problems = new ArrayList<>();
  private final Set<List<String>> headers = new HashSet<>();
  private final Set<String> columns = new HashSet<>();

  /** Most files share one list, which is quicker to recognize than to hash. */
  private List<String> lastHeader = List.of();

  LandingNotes(SourceSpec source) {
    this.source = source;
  }

  List<String> warnings() {
    return Stream.concat(
            warnings.stream(), files.sentences(" of source " + quote(source.name())).stream())
        .toList();
  }

  void warn(String sentence) {
    warnings.add(sentence);
  }

  void reportErased(LedgerEntry entry) {
    if (entry.erasedRecords() > 0) {
      String records = count(entry.erasedRecords(), "record");
      files.add(
          entry.name(),
          ": dropped " + records + " of erased subjects. Remove them from the input too.");
    }
  }

  void reportMixture() {
    problems.add(
        "Source "
            + quote(source.name())
            + " has rows from a database, a topic or a Delta table, and those of these files would count beside them. Use another lake, as --env gives. If both are meant, run once with --adopt.");
  }

  List<String> problems() {
    return List.copyOf(problems);
  }

  void knowColumnsOf(LedgerEntry entry) {
    FileSchemas.of(entry.schemas()).members().forEach(one -> newColumnsIn(one.outline().header()));
  }

  /** Takes note of a header, and returns its new names. The first header has none. */
  private List<String> newColumnsIn(List<String> header) {
    boolean isKnown = header.equals(lastHeader) || !headers.add(header);
    lastHeader = header;
    if (isKnown) {
      return List.of();
    }
    List<String> added =
        header.stream()
            .filter(name -> !columns.isEmpty() && !columns.contains(Names.loose(name)))
            .toList();
    header.forEach(name -> columns.add(Names.loose(name)));
    return added;
  }

  void report(BronzeFile file) {
    for (String note : file.schema().notes()) {
      files.add(
          file.name(),
          ": " + (source.isSensitive() ? QUOTED_TITLE.matcher(note).replaceFirst(";") : note));
    }
    List<String> added = newColumnsIn(file.header());
    if (!added.isEmpty()) {
      files.add(
          file.name(),
          " has "
              + count(added.size(), "new column")
              + (source.isSensitive() ? "" : ": " + Words.some(added))
              + ". Bronze keeps every column, and a contract reads those that it names.");
    }
  }

  /**
   * Names start at the folder that a source's patterns share, so one more pattern can move them
   * all.
   */
  void reportMove(String name, String old, boolean isLikely) {
    if (isLikely) {
      problems.add(
          "File "
              + quote(name)
              + " of source "
              + quote(source.name())
              + " seems to be "
              + quote(old)
              + " under a new name, and the rows of both would count. If it is, retract "
              + quote(old)
              + " and run again. If it is another file, run once with --adopt.");
    } else {
      files.add(
          name,
          " may be "
              + quote(old)
              + " under a new name, whose rows stay too. If so, retract that one.");
    }
  }

  /** Warns of a pattern without files, or throws if bronze cannot stand in for them. */
  void reportUnmatched(FilePattern pattern, Map<String, String> skipped, boolean isFirstLanding) {
    String problem =
        "No file matches \""
            + Words.printable(pattern.text())
            + "\" of source "
            + quote(source.name())
            + (Addresses.resolve(Path.of(""), pattern.text()).isAbsolute()
                ? ""
                : " in " + pattern.relativeTo());
    if (isFirstLanding || (pattern.mustExist() && !Selection.of(pattern).exists())) {
      String passedOver =
          skipped.entrySet().stream()
              .limit(3)
              .map(file -> " " + quote(file.getKey()) + " was skipped as " + file.getValue() + ".")
              .collect(joining());
      throw LakehouseException.failed(
          problem
              + "."
              + passedOver
              + " Correct the path, or name the files with --input "
              + source.name()
              + "=PATH.");
    }
    warnings.add(problem + ". The files that were landed earlier keep their rows.");
  }
}
