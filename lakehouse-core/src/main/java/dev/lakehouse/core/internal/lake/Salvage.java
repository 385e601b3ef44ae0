package dev.lakehouse.core.internal.lake;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * One repair's changes to a lake's files. Nothing is deleted: what is damaged moves to a folder of
 * its own.
 */
public final class Salvage {
  private static final DateTimeFormatter FOLDER =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss.SSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final Lake lake;
  private final Path folder;
  private final List<String> losses = new ArrayList<>();

  /** The caller holds the lake's lock. */
  public Salvage(Workspace workspace) {
    lake = workspace.lake();
    folder = lake.internal().resolve("damaged").resolve(FOLDER.format(Instant.now()));
  }

  /** Moves a file or folder out of the lake's way, if it is there. */
  public void setAside(Path path) throws IOException {
    // An environment may point to files of production.
    if (path.normalize().startsWith(lake.root()) && Files.exists(path)) {
      Path target = folder.resolve(lake.root().relativize(path).toString());
      while (Files.exists(target)) {
        target = target.resolveSibling(target.getFileName() + "~");
      }
      Folders.move(path, target);
    }
  }

  /** Puts the bytes of {@code copy} in the place of a file. */
  public void restore(Path file, Path copy) throws IOException {
    byte[] bytes = Documents.bytesIn(copy);
    setAside(file);
    Folders.replace(file, bytes);
  }

  /** Notes, in whole sentences, something that cannot be brought back. */
  public void lose(String sentences) {
    losses.add(sentences);
  }

  public List<String> losses() {
    return List.copyOf(losses);
  }

  /** Where the damaged files are, if there were any. */
  public Optional<Path> folder() {
    return Optional.of(folder).filter(Files::exists);
  }
}
