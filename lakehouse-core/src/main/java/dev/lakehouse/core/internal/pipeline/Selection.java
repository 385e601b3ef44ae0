package dev.lakehouse.core.internal.pipeline;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.store.Addresses;
import java.io.IOException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.FileVisitor;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/**
 * One pattern of a source, split into the folder to search and the names to take there.
 *
 * @param depth the most names that a matching path has below the folder
 * @param exists whether the file or folder that the pattern starts from is there
 */
public record Selection(Path folder, int depth, PathMatcher matcher, boolean exists) {
  private static final CharMatcher GLOB = CharMatcher.anyOf("*?[{");

  /** Outside braces, since Java's globs cannot nest them. */
  private static final Pattern ANY_FOLDERS = Pattern.compile("\\*\\*/(?![^{]*})");

  public static Selection of(FilePattern pattern) {
    Path literal = pattern.literal();
    if (literal.getParent() == null || Files.isDirectory(literal)) {
      return new Selection(literal, Integer.MAX_VALUE, any -> true, true);
    }
    int wildcard = GLOB.indexIn(pattern.text());
    if (wildcard < 0 || Files.exists(literal)) {
      return new Selection(
          requireNonNull(literal.getParent()),
          1,
          literal.getFileName()::equals,
          Files.exists(literal));
    }
    int split = pattern.text().lastIndexOf('/', wildcard) + 1;
    Path folder =
        Addresses.resolve(pattern.relativeTo(), pattern.text().substring(0, split)).normalize();
    String glob = CharMatcher.is('/').trimTrailingFrom(pattern.text().substring(split));
    try {
      return ofGlob(folder, glob);
    } catch (PatternSyntaxException e) {
      throw LakehouseException.invalid(
          quote(pattern.text())
              + " is not a valid glob: "
              + e.getDescription()
              + ". Use *, **, ?, [abc] and {a,b}.");
    }
  }

  /** Throws {@link PatternSyntaxException} for a text that is no glob. */
  public static Selection ofGlob(Path folder, String glob) {
    // Java's "**/" needs at least one folder; users expect it to match none as well.
    String optional = ANY_FOLDERS.matcher(glob).replaceAll("{**/,}");
    PathMatcher deep = folder.getFileSystem().getPathMatcher("glob:" + optional);
    PathMatcher flat = folder.getFileSystem().getPathMatcher("glob:" + glob.replace("**/", ""));
    int depth = glob.contains("**") ? Integer.MAX_VALUE : CharMatcher.is('/').countIn(glob) + 1;
    return new Selection(
        folder, depth, path -> deep.matches(path) || flat.matches(path), Files.isDirectory(folder));
  }

  /** Whether a path below the folder is selected, itself or through a folder above it. */
  public boolean takes(Path path) {
    Path below = folder.toString().isEmpty() ? path : folder.relativize(path);
    for (Path part = below; part != null; part = part.getParent()) {
      if (matcher.matches(part)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Searches the folder, through links too. Of the folders that may hold a selected file, it enters
   * those that are {@code wanted}, and gives all files in them.
   */
  public void search(Predicate<Path> wanted, BiConsumer<Path, BasicFileAttributes> files)
      throws IOException {
    FileVisitor<Path> visitor =
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path path, BasicFileAttributes attributes) {
            return path.equals(folder) || (enters(path) && wanted.test(path))
                ? FileVisitResult.CONTINUE
                : FileVisitResult.SKIP_SUBTREE;
          }

          @Override
          public FileVisitResult visitFile(Path path, BasicFileAttributes attributes) {
            files.accept(path, attributes);
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path path, IOException failure)
              throws IOException {
            if (failure instanceof NoSuchFileException
                || failure instanceof FileSystemLoopException
                || !enters(path)) {
              return FileVisitResult.CONTINUE;
            }
            throw failure;
          }
        };
    Files.walkFileTree(folder, Set.of(FileVisitOption.FOLLOW_LINKS), Integer.MAX_VALUE, visitor);
  }

  /** The files and folders whose own paths match. */
  public List<Path> matches() throws IOException {
    try (Stream<Path> all = Files.walk(folder, depth, FileVisitOption.FOLLOW_LINKS)) {
      return all.filter(path -> matcher.matches(folder.relativize(path))).toList();
    }
  }

  /** Whether a selected file could be inside this folder. */
  private boolean enters(Path directory) {
    return directory.equals(folder)
        || folder.relativize(directory).getNameCount() < depth
        || takes(directory);
  }

  /** Whether the file is the download marker of one that is selected. Globs rarely match those. */
  public boolean takesOwnerOf(Path file) {
    String name = file.getFileName().toString();
    int marker = name.indexOf(":Zone.Identifier");
    return marker > 0 && takes(file.resolveSibling(name.substring(0, marker)));
  }
}
