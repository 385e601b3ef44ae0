package dev.lakehouse.bronze.internal.landing;

import static dev.lakehouse.core.text.Words.count;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import dev.lakehouse.bronze.internal.input.FileNotes;
import dev.lakehouse.bronze.internal.input.Selection;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Words the warnings and errors of one source's landing. */
final class LandingNotes {
  /** What was taken for a title, like what was taken for a header, may be a record. */
  private static final Pattern QUOTED_TITLE = Pattern.compile(", from \".*\" on;");

  private final SourceSpec source;
  private final Ledger ledger;
  private final List<String> warnings = new ArrayList<>();
  private final FileNotes files = new FileNotes();
  private final List<String> problems = new ArrayList<>();

  LandingNotes(SourceSpec source, Ledger ledger) {
    this.source = source;
    this.ledger = ledger;
  }

  List<String> warnings() {
    return Stream.concat(
            warnings.stream(), files.sentences(" of source " + quote(source.name())).stream())
        .toList();
  }

  void warn(String sentence) {
    warnings.add(sentence);
  }

  void reportErased(String name, long records) {
    files.add(
        name,
        ": dropped "
            + count(records, "record")
            + " of erased subjects. Remove them from the input too.");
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

  void report(BronzeFile file, Drift drift) {
    for (String note : file.schema().notes()) {
      files.add(
          file.name(),
          ": " + (source.isSensitive() ? QUOTED_TITLE.matcher(note).replaceFirst(";") : note));
    }
    List<String> added = drift.add(file.header());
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
  void reportMove(String name, MovedFiles.Suspect old) {
    if (old.isLikely()) {
      problems.add(
          "File "
              + quote(name)
              + " of source "
              + quote(source.name())
              + " seems to be "
              + quote(old.name())
              + " under a new name, and the rows of both would count. If it is, retract "
              + quote(old.name())
              + " and run again. If it is another file, run once with --adopt.");
    } else {
      files.add(
          name,
          " may be "
              + quote(old.name())
              + " under a new name, whose rows stay too. If so, retract that one.");
    }
  }

  static LakehouseException unreadable(String source, String name, UnreadableFile cause) {
    return cannotRead(source, name, String.valueOf(cause.getMessage()), cause);
  }

  static LakehouseException cannotRead(String source, String name, String why, IOException cause) {
    return LakehouseException.failed(
        "Cannot read " + quote(name) + " of source " + quote(source) + ": " + why, cause);
  }

  /** Warns of a pattern without files, or throws if bronze cannot stand in for them. */
  void reportUnmatched(FilePattern pattern, Map<String, String> skipped) {
    String problem =
        "No file matches \""
            + Words.printable(pattern.text())
            + "\" of source "
            + quote(source.name())
            + (Addresses.resolve(Path.of(""), pattern.text()).isAbsolute()
                ? ""
                : " in " + pattern.relativeTo());
    if (ledger.isEmpty() || (pattern.mustExist() && !Selection.of(pattern).exists())) {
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
