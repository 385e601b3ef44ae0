package dev.lakehouse.bronze.internal.input;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Collections2;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.unpack.Artifacts;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.Selection;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.NameOrder;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The files that a source's patterns find right now. */
public final class Inbox {
  public static final String REMOVED = "it was removed before it could be read";

  private final SortedMap<String, InputFile> files = new TreeMap<>(NameOrder::compare);
  private final SortedMap<String, String> skipped = new TreeMap<>();
  private final List<FilePattern> unmatched = new ArrayList<>();
  private final Path folder;
  private final Set<Path> excluded;

  private Inbox(Path folder, Set<Path> excluded) {
    this.folder = folder;
    this.excluded = excluded;
  }

  /** Lists the input. {@code excluded} keeps a lake inside the input folder from feeding itself. */
  public static Inbox of(SourceSpec source, Set<Path> excluded) {
    return source.files().isEmpty() ? none() : of(source.name(), source.files(), excluded);
  }

  private static Inbox of(String source, List<FilePattern> patterns, Set<Path> excluded) {
    List<Selection> selections = patterns.stream().map(Selection::of).toList();
    Inbox inbox = new Inbox(commonFolder(selections), excluded);
    for (int i = 0; i < selections.size(); i++) {
      try {
        if (!selections.get(i).exists() || !inbox.search(selections.get(i))) {
          inbox.unmatched.add(patterns.get(i));
        }
      } catch (IOException e) {
        throw LakehouseException.failed(
            "Cannot list the files of source "
                + quote(source)
                + ": "
                + Words.cause(e)
                + ". Check the path and its permissions.",
            e);
      }
    }
    TableFolders.refuseAmong(Collections2.transform(inbox.files(), InputFile::path), source);
    return inbox;
  }

  /** For a landing that takes nothing in. */
  public static Inbox none() {
    return new Inbox(Path.of(""), Set.of());
  }

  /** For each of a source's files, text that changes whenever the file may have. */
  public static Map<String, String> stamps(SourceSpec source, Set<Path> excluded) {
    return Map.copyOf(Maps.transformValues(of(source, excluded).files, InputFile::stamp));
  }

  /** The files that a source with this one pattern would land. */
  public static Collection<InputFile> find(FilePattern pattern) {
    return of(pattern.text(), List.of(pattern), Set.of()).files();
  }

  /** In the order of their names. */
  public Collection<InputFile> files() {
    return files.values();
  }

  /** Why each of the other files is left out. */
  public SortedMap<String, String> skipped() {
    return skipped;
  }

  public List<FilePattern> unmatched() {
    return unmatched;
  }

  private static Path commonFolder(List<Selection> selections) {
    Path common = selections.get(0).folder();
    for (Selection selection : selections) {
      while (!selection.folder().startsWith(common)) {
        common = requireNonNull(common.getParent());
      }
    }
    return common;
  }

  /** Adds the selection's files, and says whether it has any. */
  private boolean search(Selection selection) throws IOException {
    // The input folder may itself be a lake, by its name or through a link.
    boolean startsInALake = isLake(selection.folder());
    Predicate<Path> isPartOfALake =
        path ->
            startsInALake
                && selection.folder().equals(path.getParent())
                && Lake.isPart(path.getFileName().toString());
    List<Path> found = new ArrayList<>();
    selection.search(
        below ->
            !excluded.contains(below)
                && !isLake(below)
                && !isPartOfALake.test(below)
                && !skipIfArtifact(below),
        (file, attributes) -> {
          boolean isSelected = selection.takes(file) || selection.takesOwnerOf(file);
          if (!isSelected || isExcluded(file) || isPartOfALake.test(file) || skipIfArtifact(file)) {
            return;
          }
          if (!attributes.isRegularFile()) {
            skipped.put(nameOf(file), "a broken link, or not a regular file");
          } else if (attributes.size() == 0) {
            skipped.put(nameOf(file), "an empty file");
          } else {
            found.add(file);
          }
        });
    for (Path file : found) {
      String name = nameOf(file);
      try {
        files.put(name, InputFile.of(name, file));
      } catch (NoSuchFileException gone) {
        skipped.put(name, REMOVED);
      }
    }
    return !found.isEmpty();
  }

  public static boolean isLake(Path directory) {
    return Files.exists(directory.resolve("_lakehouse"));
  }

  /** Whether the file is excluded, also where a link in the input's path leads to it. */
  private boolean isExcluded(Path file) {
    return excluded.stream()
        .anyMatch(
            other ->
                Objects.equals(other.getFileName(), file.getFileName())
                    && RealPaths.of(other).equals(RealPaths.of(file)));
  }

  private boolean skipIfArtifact(Path path) {
    Optional<String> kind = Artifacts.kindOf(path.getFileName().toString());
    kind.ifPresent(what -> skipped.put(nameOf(path), what));
    return kind.isPresent();
  }

  private String nameOf(Path path) {
    return Streams.stream(folder.relativize(path)).map(Path::toString).collect(joining("/"));
  }
}
