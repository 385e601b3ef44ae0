package dev.lakehouse.bronze.internal.landing;

import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.bronze.internal.input.Inbox;
import dev.lakehouse.bronze.internal.input.InputFile;
import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.Selection;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Tells which places a source reads from. */
public final class InputReach {
  private InputReach() {}

  /**
   * Whether a file at this path would be landed, if there were one, by its own name or through a
   * link.
   */
  public static boolean covers(SourceSpec source, Path file, Lake lake) {
    Path real = RealPaths.of(file);
    if (source.upstream().isPresent()) {
      return source.places().map(RealPaths::of).anyMatch(real::startsWith);
    }
    for (FilePattern pattern : source.files()) {
      Selection selection = Selection.of(pattern);
      List<Path> names = new ArrayList<>(List.of(file));
      for (Path door : doors(selection, file)) {
        Path target = RealPaths.of(door);
        if (real.startsWith(target)) {
          names.add(door.resolve(target.relativize(real)));
        }
      }
      if (names.stream().anyMatch(name -> takes(selection, name, lake))) {
        return true;
      }
    }
    return false;
  }

  /**
   * Whether the ledger seems to have been landed from this input: that has one of its files or none
   * at all, and no other file that was there to be landed then.
   */
  public static boolean fitsLedger(SourceSpec source, Lake lake) throws IOException {
    Ledger empty = new Ledger(lake, source.name());
    Ledger ledger =
        empty
            .document()
            .surviving()
            .map(head -> Ledger.surviving(lake, source.name(), head))
            .orElse(empty);
    if (ledger.isEmpty()) {
      return false;
    }
    Instant lastLanding = Instant.parse(ledger.last().orElseThrow().landedAt());
    Collection<InputFile> files = Inbox.of(source, Set.of(lake.root())).files();
    boolean sharesAFile = files.isEmpty();
    for (InputFile file : files) {
      Optional<LedgerEntry> known = ledger.latest(file.name());
      if (known.isEmpty()
          && ledger.duplicate(file.name()).isEmpty()
          && file.modified().isBefore(lastLanding)) {
        return false;
      }
      sharesAFile =
          sharesAFile
              || (known.isPresent()
                  && known.get().size() == file.size()
                  && (known.get().stamp().equals(file.stamp())
                      || Integrity.sha256(file.path()).equals(known.get().sha256())));
    }
    return sharesAFile;
  }

  private static boolean takes(Selection selection, Path file, Lake lake) {
    Path folder = selection.folder();
    Path root = RealPaths.of(lake.root());
    // A search that starts outside the lake never enters it.
    boolean isHiddenInLake =
        RealPaths.of(requireNonNullElse(file.getParent(), file)).startsWith(root)
            && !RealPaths.of(folder).startsWith(root);
    return file.startsWith(folder)
        && !file.equals(folder)
        && !isHiddenInLake
        && selection.takes(file);
  }

  /** The selection's folder, and the links that its search comes to. */
  private static List<Path> doors(Selection selection, Path file) {
    List<Path> doors = new ArrayList<>(List.of(selection.folder()));
    if (!Stream.of(file, selection.folder())
        .allMatch(path -> FileIO.of(path).has(Capability.SYMBOLIC_LINKS))) {
      return doors;
    }
    Consumer<Path> addIfLink =
        path -> Stream.of(path).filter(Files::isSymbolicLink).forEach(doors::add);
    try {
      selection.search(
          folder -> {
            addIfLink.accept(folder);
            return !Inbox.isLake(folder);
          },
          (path, attributes) -> addIfLink.accept(path));
    } catch (IOException unlistable) {
      // Nothing lands from such an input, and its landing says why.
    }
    return doors;
  }
}
