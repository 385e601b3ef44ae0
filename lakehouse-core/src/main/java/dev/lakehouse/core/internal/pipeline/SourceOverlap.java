package dev.lakehouse.core.internal.pipeline;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** How far two sources hold the same records, going by their definitions. */
public enum SourceOverlap {
  NONE,
  /** A field has the same name in both. */
  SAME_FIELDS,
  /**
   * The sources split or name the records differently, so a value of one may be in any field of the
   * other.
   */
  OTHER_FIELDS;

  private static final Pattern CHOICE = Pattern.compile("\\{([^{}]*)}");
  private static final String WILDCARD = "[*?\\[\\]{}]";

  public static SourceOverlap of(SourceSpec one, SourceSpec other) {
    if (one.name().equals(other.name())) {
      return SAME_FIELDS;
    }
    ReadOptions left = one.options();
    ReadOptions right = other.options();
    if (!shareInput(one, other)
        || areApart(left.sheet(), right.sheet(), SourceOverlap::globsMeet)
        || areApart(left.member(), right.member(), SourceOverlap::globsMeet)
        || areApart(left.records(), right.records(), SourceOverlap::recordsMeet)) {
      return NONE;
    }
    return naming(left).equals(naming(right)) ? SAME_FIELDS : OTHER_FIELDS;
  }

  /** In XML, a path may leave out the root and the prefixes. */
  private static boolean recordsMeet(String one, String other) {
    String left = one.replaceAll("[^.]*:", "");
    String right = other.replaceAll("[^.]*:", "");
    return Field.pathsOverlap(left, right)
        || Field.pathsOverlap(left.substring(left.indexOf('.') + 1), right)
        || Field.pathsOverlap(left, right.substring(right.indexOf('.') + 1));
  }

  private static List<Object> naming(ReadOptions options) {
    return List.of(
        options.records(),
        options.unwrapsDebezium(),
        options.syntax().separator(),
        options.syntax().delimiter(),
        options.syntax().widths(),
        options.lines().skipped(),
        options.lines().hasHeader().orElse(true),
        options.lines().columnNames(),
        options.lines().headerRows());
  }

  private static boolean areApart(
      Optional<String> one, Optional<String> other, BiPredicate<String, String> meet) {
    return one.isPresent() && other.isPresent() && !meet.test(one.get(), other.get());
  }

  private static boolean shareInput(SourceSpec one, SourceSpec other) {
    if (one.upstream().orElse(null) instanceof Upstream.Jdbc left
        && other.upstream().orElse(null) instanceof Upstream.Jdbc right) {
      return left.database().url().equals(right.database().url())
          && left.table().equals(right.table())
          && left.query().equals(right.query());
    }
    if (one.upstream().orElse(null) instanceof Upstream.Kafka left
        && other.upstream().orElse(null) instanceof Upstream.Kafka right) {
      return left.topic().equals(right.topic());
    }
    return one.places()
        .anyMatch(
            left -> other.places().anyMatch(right -> globsMeet(left.toString(), right.toString())));
  }

  /**
   * Looks for a path that both take: each one's shortest, and the start of one joined to the end of
   * the other, as people.csv is for people* and *.csv.
   */
  private static boolean globsMeet(String one, String other) {
    // The folder that both start from may have a name that looks like a glob.
    int shared = Strings.commonPrefix(one, other).lastIndexOf('/') + 1;
    String left = one.substring(shared);
    String right = other.substring(shared);
    return left.equals(right)
        || Stream.concat(examples(left, right), examples(right, left))
            .anyMatch(path -> takes(left, path) && takes(right, path));
  }

  private static Stream<String> examples(String glob, String other) {
    Matcher choice = CHOICE.matcher(glob);
    if (choice.find()) {
      return Splitter.on(',')
          .splitToStream(choice.group(1))
          .flatMap(
              each ->
                  examples(
                      glob.substring(0, choice.start()) + each + glob.substring(choice.end()),
                      other));
    }
    String filled = glob.replaceAll("\\[(.)[^]]*]", "$1").replace("**/", "").replace('?', '0');
    String end = other.replaceFirst("(?s).*" + WILDCARD, "");
    return Stream.of(
        filled.replace('*', '0'),
        filled.replace("*", ""),
        filled.replace("*", "") + end,
        filled + "/0" + end);
  }

  /** A pattern also takes all that is below a folder which it matches. */
  private static boolean takes(String glob, String path) {
    try {
      return Selection.ofGlob(Path.of(""), glob.replace("://", ":/")).takes(Path.of(path));
    } catch (PatternSyntaxException | InvalidPathException notAGlob) {
      return (path + "/").startsWith(glob + "/");
    }
  }
}
