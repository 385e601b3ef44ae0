package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.loader.YamlNode.Field;
import dev.lakehouse.core.internal.loader.YamlNode.Mapping;
import dev.lakehouse.core.internal.loader.YamlNode.Position;
import dev.lakehouse.core.internal.pipeline.Selection;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/**
 * Joins the files that {@code include} and {@code sql_file} name into one document, whose values
 * still know where they stand.
 */
final class ProjectFiles {
  static final List<String> SECTIONS = List.of("bronze", "silver", "gold", "functions");
  private static final CharMatcher GLOB = CharMatcher.anyOf("*?[{");
  private static final int MOST_SQL_BYTES = 3_000_000;

  final Path main;
  final Mistakes mistakes;
  final Map<String, String> environment;
  final Stores stores;
  final Mapping root;
  private final Variables variables;
  private final Set<Path> named = new LinkedHashSet<>();

  /** {@code main} is the pipeline file, as the user spelled it. */
  ProjectFiles(Path main, Setting document, Surroundings given, boolean isAFile) {
    stores = given.stores();
    this.main = main;
    mistakes = document.mistakes();
    environment = given.environment();
    variables = Variables.of(document, environment, given.vars(), isAFile);
    named.add(main);
    YamlNode expanded = variables.expand(document.node().orElseThrow(), "", isAFile);
    root = join(Setting.of(expanded, document.key(), document.owner(), mistakes));
  }

  /** Every file that was named, also one that is missing, and the folders that globs search. */
  ImmutableList<Path> named() {
    return named.stream().map(path -> path.toAbsolutePath().normalize()).collect(toImmutableList());
  }

  private Mapping join(Setting document) {
    Mapping own = (Mapping) document.node().orElseThrow();
    Map<String, Field> fields = new LinkedHashMap<>(own.fields());
    Setting include = document.at("include", "the pipeline file");
    Set<Path> files = new LinkedHashSet<>();
    include.texts().forEach(pattern -> files.addAll(find(pattern, include)));
    files.forEach(file -> read(file, include).ifPresent(included -> add(included, file, fields)));
    for (String section : List.of("gold", "functions")) {
      Field field = fields.get(section);
      if (field != null && field.value() instanceof Mapping entries) {
        fields.put(
            section,
            new Field(
                field.keyPosition(), entries.map((name, entry) -> withSql(section, name, entry))));
      }
    }
    return own.with(fields);
  }

  private List<Path> find(String pattern, Setting include) {
    int wildcard = GLOB.indexIn(pattern);
    if (wildcard < 0) {
      return beside(main, pattern, include).stream().toList();
    }
    int split = pattern.lastIndexOf('/', wildcard) + 1;
    String glob = pattern.substring(split);
    Optional<Path> found = beside(main, pattern.substring(0, split) + ".", include);
    if (found.isEmpty()) {
      return List.of();
    }
    Path folder = found.get();
    Path tests = main.resolveSibling(ProjectTests.FOLDER).normalize();
    List<Path> files = List.of();
    try {
      files =
          Selection.ofGlob(folder, glob).matches().stream()
              .filter(file -> Files.isRegularFile(file) && !file.startsWith(tests))
              .filter(
                  file ->
                      !file.equals(main.normalize())
                          && !String.valueOf(file.getFileName()).startsWith("."))
              .sorted()
              .toList();
    } catch (NoSuchFileException none) {
      // It is reported as a glob without files.
    } catch (IOException | UncheckedIOException | PatternSyntaxException e) {
      String why = Words.printable(String.valueOf(e.getMessage()));
      include.refuse("cannot look for " + quote(pattern) + ": " + why + ".");
      return List.of();
    }
    if (files.isEmpty()) {
      include.refuse(
          "finds no file for "
              + quote(pattern)
              + ". Correct the path, which starts at the pipeline file's folder.");
    }
    named.addAll(files);
    return files;
  }

  private Optional<YamlNode> read(Path file, Setting include) {
    try (InputStream in = Files.newInputStream(file)) {
      return new YamlReader(mistakes, file, environment)
          .read(in)
          .map(node -> variables.expand(node, "", /* isAFile= */ true));
    } catch (IOException e) {
      include.refuse(
          "cannot be read: " + Words.cause(e) + ". Name YAML files, as in models/*.yaml.");
      return Optional.empty();
    }
  }

  private void add(YamlNode document, Path file, Map<String, Field> fields) {
    if (document instanceof YamlNode.Empty) {
      return;
    }
    Section sections =
        Setting.of(document, String.valueOf(file.getFileName()), "\"include\"", mistakes)
            .section("an included file");
    for (String key : SECTIONS) {
      sections
          .get(key)
          .mapping()
          .ifPresent(added -> fields.put(key, merged(fields.get(key), added)));
    }
  }

  private Field merged(@Nullable Field known, Mapping added) {
    if (known == null || known.value() instanceof YamlNode.Empty) {
      return new Field(added.position(), added);
    }
    if (!(known.value() instanceof Mapping earlier)) {
      return known;
    }
    Map<String, Field> entries = new LinkedHashMap<>(earlier.fields());
    for (Map.Entry<String, Field> entry : added.fields().entrySet()) {
      Field first = entries.putIfAbsent(entry.getKey(), entry.getValue());
      if (first != null) {
        String place = mistakes.placeOf(first.keyPosition());
        mistakes.add(
            entry.getValue().keyPosition(),
            quote(entry.getKey())
                + " is given twice, first at "
                + place
                + ". Remove or rename one.");
      }
    }
    return new Field(known.keyPosition(), earlier.with(entries));
  }

  /**
   * The table or function as if the file's text stood under {@code sql}, so that moving it there
   * changes no definition.
   */
  private YamlNode withSql(String section, String name, YamlNode entry) {
    String owner = (section.equals("gold") ? "table " : "function ") + quote(name);
    Setting setting = Setting.of(entry, name, "", mistakes).at("sql_file", owner);
    if (!setting.isPresent()
        || !(entry instanceof Mapping table)
        || table.fields().containsKey("window")
        || Switches.isOff(table)) {
      return entry;
    }
    Map<String, Field> keys = new LinkedHashMap<>(table.without(Set.of("sql_file")).fields());
    Position at = setting.position();
    if (keys.containsKey("sql")) {
      setting.refuse("stands beside \"sql\". Remove one.");
    } else {
      YamlNode sql =
          setting
              .text()
              .flatMap(text -> beside(requireNonNullElse(at.file(), main), text, setting))
              .flatMap(file -> sqlIn(file, setting))
              .orElse(new YamlNode.Empty(at, true));
      keys.put("sql", new Field(at, sql));
    }
    return table.with(keys);
  }

  private Optional<YamlNode> sqlIn(Path file, Setting setting) {
    String text;
    try {
      if (Files.size(file) > MOST_SQL_BYTES) {
        throw new IOException(file + " is larger than " + Words.bytes(MOST_SQL_BYTES));
      }
      text = Files.readString(file).replaceFirst("^\uFEFF", "").replace("\r\n", "\n");
    } catch (CharacterCodingException e) {
      mistakes.add(new Position(1, 1, file), "the file is not UTF-8 text. Save it as UTF-8.");
      return Optional.empty();
    } catch (IOException e) {
      setting.refuse(
          "cannot be read: "
              + Words.cause(e)
              + ". The path starts at the folder of the file that has it.");
      return Optional.empty();
    }
    YamlNode sql = new YamlNode.Text(new Position(0, 1, file), text, text, ScalarStyle.LITERAL);
    return Optional.of(variables.expand(sql, "/gold//sql", /* isAFile= */ true));
  }

  /** The path is relative if the user's is, so that messages stay short. */
  private Optional<Path> beside(Path file, String text, Setting setting) {
    Optional<Path> path =
        UserPaths.resolve(requireNonNull(file.toAbsolutePath().getParent()), text, setting::report)
            .map(
                absolute ->
                    Addresses.isAddress(text)
                        ? stores.adopt(absolute)
                        : file.resolveSibling(text).normalize());
    path.ifPresent(named::add);
    return path;
  }
}
