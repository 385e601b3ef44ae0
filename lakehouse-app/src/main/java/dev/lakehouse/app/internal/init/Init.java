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
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Writes a first pipeline file for some files or a database. It overwrites nothing. */
public final class Init {
  private static final Pattern DATA =
      Pattern.compile(
          "(?is).*\\.(csv|tsv|tab|psv|txt|dat|json|jsonl|ndjson|xml|xlsx|xls|ods|geojson|log|parquet|orc|avro|gz|zst|bz2|zip)");
  private static final Pattern PROSE =
      Pattern.compile("(?is)(read_?me|licen[cs]e|notice|copying)\\b.*");

  private static final String URL_VARIABLE = "DATABASE_URL";

  private final Path shown;
  private final Path target;
  private final Consumer<String> listener;
  private final List<String> warnings = new ArrayList<>();
  private final FileNotes notes = new FileNotes();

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
    int tables = draftFromFiles(arguments, ReadOptionsLoader.nest(settings), stores);
    return new InitResult(shown, tables, List.copyOf(warnings), Optional.empty());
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
    boolean needsVariable = set.isEmpty() && !database.secrets().isEmpty();
    DatabaseDraft draft =
        DatabaseDraft.of(database, url, needsVariable ? Optional.of(URL_VARIABLE) : set);
    write(draft.yaml());
    draft.warnings().forEach(warning -> warn("Warning: " + warning));
    return new InitResult(
        shown,
        draft.tables(),
        List.copyOf(warnings),
        Optional.of(URL_VARIABLE).filter(any -> needsVariable));
  }

  private void warn(String line) {
    warnings.add(line);
    listener.accept(line);
  }

  private int draftFromFiles(List<String> arguments, Map<String, Object> keys, Stores stores) {
    List<Path> deltas =
        arguments.stream()
            .map(argument -> stores.adopt(UserPaths.require(argument)))
            .filter(path -> Files.isDirectory(path.resolve("_delta_log")))
            .toList();
    if (deltas.isEmpty()) {
      return draftFromPlainFiles(arguments, keys, stores);
    }
    if (deltas.size() < arguments.size() || !keys.isEmpty()) {
      throw LakehouseException.invalid(
          deltas.get(0)
              + " is a Delta table, which takes no --set and no files beside it. Draft it by itself.");
    }
    write(new PipelineDraft(requireNonNull(target.getParent()), Map.of()).yamlOfDelta(deltas));
    return deltas.size();
  }

  private int draftFromPlainFiles(List<String> arguments, Map<String, Object> keys, Stores stores) {
    Map<String, Path> chosen = new LinkedHashMap<>();
    Set<Path> seen = new HashSet<>();
    Map<Path, Set<Path>> folders = new LinkedHashMap<>();
    for (String argument : arguments) {
      SortedMap<String, Path> found = Peek.filesOf(argument, stores);
      Path place = stores.adopt(UserPaths.require(argument));
      boolean inFolder = Files.isDirectory(place);
      if (inFolder) {
        folders.put(place, Set.copyOf(found.values()));
      }
      found.forEach(
          (name, path) -> {
            if (inFolder
                && !Files.isDirectory(path)
                && (!DATA.matcher(name).matches()
                    || PROSE.matcher(path.getFileName().toString()).matches())) {
              warn("Skipped " + Words.printable(name) + ": its name is not that of a data file");
            } else if (seen.add(path)) {
              chosen.put(name, path);
            }
          });
    }
    List<BronzeFile> files = InputDetection.of(chosen, keys);
    files.forEach(this::note);
    notes.sentences("").forEach(sentence -> warn("Warning: " + sentence));
    List<TableDraft> tables =
        FileGroup.of(files, folders).stream()
            .flatMap(group -> TableDraft.of(group).stream())
            .toList();
    if (tables.isEmpty()) {
      throw LakehouseException.failed(
          "None of the files has a column. Name files that hold a table or JSON objects.");
    }
    write(new PipelineDraft(requireNonNull(target.getParent()), keys).yaml(tables));
    tables.forEach(table -> table.doubts().forEach(doubt -> warn("Warning: " + doubt)));
    return tables.size();
  }

  private void note(BronzeFile file) {
    file.schema().notes().forEach(note -> notes.add(file.name(), ": " + note));
    if (file.header().isEmpty() && file.schema().dialect().wrapper() == null) {
      warn("Skipped " + Words.printable(file.name()) + ": it has no columns");
    }
  }

  private void write(String yaml) {
    try {
      Files.createDirectories(requireNonNull(target.getParent()));
      Files.writeString(target, yaml, StandardOpenOption.CREATE_NEW);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write " + target + ": " + Words.cause(e) + ". Name another file with --output.",
          e);
    }
  }
}
