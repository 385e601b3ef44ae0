package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.describing.Peek;
import dev.lakehouse.app.result.InitResult;
import dev.lakehouse.bronze.internal.input.FileNotes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Writes a first pipeline file for some files or a database. It overwrites nothing. */
public final class Init {
  private static final Pattern DATA =
      Pattern.compile(
          "(?is)(?!(read_?me|licen[cs]e|notice|copying)\\b)"
              + ".*\\.(csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|xml|xlsx|xls|ods|geojson|log|parquet|orc|avro|gz|zst|bz2|zip)");

  private static final String URL_VARIABLE = "DATABASE_URL";
  private static final String OF_SOURCES =
      "# Byte-exact copies of the input. \"files\" also takes a folder or a glob, which picks up new files.\n";
  private static final String OF_TABLES =
      """
        # Typed rows. Those that fail go to <table>_quarantine, with file, line and reason.
        # Add rules such as required, min, max and one_of to a column, and key to a table.
        """;

  private final Path shown;
  private final Path target;
  private final Consumer<String> listener;
  private final List<String> warnings = new ArrayList<>();
  private final PipelineDraft draft = new PipelineDraft();

  /** {@code listener} gets each warning at once, since it may explain a failure that follows. */
  public Init(String output, Consumer<String> listener) {
    this.listener = listener;
    boolean isFolder = Files.isDirectory(UserPaths.requireOnDisk(output)) || output.endsWith("/");
    shown = isFolder ? Path.of(output, "pipeline.yaml") : Path.of(output);
    target = UserPaths.require(shown.toString());
    if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      throw LakehouseException.invalid(
          shown + " exists already, and init overwrites nothing. Name another file with --output.");
    }
  }

  public InitResult fromFiles(List<String> arguments, Map<String, String> settings, Stores stores) {
    if (arguments.isEmpty()) {
      throw LakehouseException.invalid("Name the files to read, or a database with --jdbc URL.");
    }
    Path home = requireNonNull(target.getParent());
    Map<Path, String> chosen = new LinkedHashMap<>();
    Map<Path, Set<Path>> folders = new LinkedHashMap<>();
    for (String argument : arguments) {
      Path place = stores.adopt(UserPaths.require(argument));
      if (Files.isDirectory(place.resolve("_delta_log"))) {
        if (!settings.isEmpty()) {
          throw LakehouseException.invalid(
              place + " is a Delta table, which takes no --set. Draft it by itself.");
        }
        draft.addDelta(place, home);
        continue;
      }
      Map<String, Path> found = Peek.filesOf(argument, stores);
      if (Files.isDirectory(place)) {
        folders.put(place, Set.copyOf(found.values()));
      }
      found.forEach(
          (name, path) -> {
            if (folders.containsKey(place)
                && !path.equals(place)
                && !DATA.matcher(path.getFileName().toString()).matches()) {
              warn("Skipped " + Words.printable(name) + ": its name is not that of a data file");
            } else {
              chosen.putIfAbsent(path, name);
            }
          });
    }
    Map<String, Object> keys = ReadOptionsLoader.nest(settings);
    List<BronzeFile> files = InputDetection.of(chosen, keys);
    FileNotes notes = new FileNotes();
    for (BronzeFile file : files) {
      file.schema().notes().forEach(note -> notes.add(file.name(), ": " + note));
      if (!FileGroup.canHave(file)) {
        warn("Skipped " + Words.printable(file.name()) + ": it has no columns");
      }
    }
    notes.sentences("").forEach(this::doubt);
    for (FileGroup group : FileGroup.of(files, folders)) {
      TableDraft table = TableDraft.of(group);
      draft.addFiles(group, table, keys, home);
      table.doubts.forEach(this::doubt);
    }
    if (draft.tables().isEmpty()) {
      throw LakehouseException.failed(
          "None of the files has a column. Name files that hold a table or JSON objects.");
    }
    return write(draft.yaml(draft.tables().get(0), OF_SOURCES, OF_TABLES), Optional.empty());
  }

  public InitResult fromDatabase(String url, Map<String, String> environment) {
    Database database =
        Database.of(url, Map.of(), Database.USUAL_TIMEOUT)
            .orElseThrow(
                () ->
                    LakehouseException.invalid(
                        "--jdbc takes a JDBC URL, such as jdbc:postgresql://HOST:5432/DATABASE?user=NAME."));
    Optional<String> set =
        environment.keySet().stream()
            .filter(name -> name.matches("[A-Za-z]\\w*") && url.equals(environment.get(name)))
            .sorted()
            .findFirst();
    Optional<String> toSet =
        Optional.of(URL_VARIABLE).filter(any -> set.isEmpty() && !database.secrets().isEmpty());
    String written =
        set.or(() -> toSet).map(name -> "\"${" + name + "}\"").orElse(YamlText.value(url));
    return write(DatabaseDraft.yaml(database, written, draft, this::doubt), toSet);
  }

  private void doubt(String sentence) {
    warn("Warning: " + sentence);
  }

  private void warn(String line) {
    warnings.add(line);
    listener.accept(line);
  }

  private InitResult write(String yaml, Optional<String> urlVariable) {
    try {
      Files.createDirectories(requireNonNull(target.getParent()));
      Files.writeString(target, yaml, StandardOpenOption.CREATE_NEW);
      return new InitResult(shown, draft.tables().size(), List.copyOf(warnings), urlVariable);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write " + target + ": " + Words.cause(e) + ". Name another file with --output.",
          e);
    }
  }
}
