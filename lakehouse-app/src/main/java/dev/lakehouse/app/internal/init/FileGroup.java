package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Collections.frequency;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Joiner;
import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.format.csv.Shapes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.text.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Files that become one source: those with the same columns, and those with mostly the same whose
 * names differ only by dates and numbers. Debezium's go by the tables that their events name.
 *
 * @param files named as that source will name them
 * @param paths the value of its {@code files}
 * @param keys its other keys, which choose the members, sheets or array to read
 */
record FileGroup(String name, List<BronzeFile> files, List<Path> paths, Map<String, Object> keys) {
  /**
   * What one or more files give to a group. {@code parts} is empty unless an archive or workbook
   * holds other tables too.
   */
  private record Share(List<BronzeFile> files, List<String> parts, Set<String> tables) {
    boolean isLike(Share other) {
      // A file of deletes or truncates lacks its table's columns.
      return parts.equals(other.parts)
          && (!Collections.disjoint(tables, other.tables)
              || ((tables.size() != 1 || other.tables.size() != 1)
                  && areAlike(leader(), other.leader())));
    }

    BronzeFile leader() {
      return Iterables.tryFind(files, file -> !file.header().isEmpty()).or(files.get(0));
    }
  }

  /** {@code folders} are those that the user named, each with the files in it. */
  static List<FileGroup> of(List<BronzeFile> files, Map<Path, Set<Path>> folders) {
    ListMultimap<List<Object>, Share> byPath = LinkedListMultimap.create();
    for (BronzeFile file : files) {
      if (canHave(file)) {
        Share alone = new Share(List.of(file), List.of(), FeedGuess.tablesIn(file));
        byPath.put(List.of(file.copy(), recordsOf(file)), alone);
      }
    }
    List<Share> shares = new ArrayList<>();
    for (List<Share> members : Multimaps.asMap(byPath).values()) {
      List<Share> kinds = merged(members);
      for (Share kind : kinds) {
        List<String> parts = kind.files().stream().map(FileGroup::partOf).toList();
        shares.add(kinds.size() > 1 ? new Share(kind.files(), parts, kind.tables()) : kind);
      }
    }
    List<Object> documents = byPath.keySet().stream().map(key -> key.get(0)).toList();
    return merged(shares).stream()
        .filter(share -> !share.leader().header().isEmpty())
        .map(share -> groupOf(share, folders, frequency(documents, share.leader().copy()) > 1))
        .toList();
  }

  /** A document whose array is empty has no columns, and still belongs to its series. */
  static boolean canHave(BronzeFile file) {
    return !file.header().isEmpty() || !recordsOf(file).isEmpty();
  }

  static boolean isDebezium(BronzeFile file) {
    return file.schema().dialect().debezium();
  }

  private static List<Share> merged(List<Share> shares) {
    List<Share> kinds = new ArrayList<>();
    for (Share share : shares) {
      Share kind = Iterables.tryFind(kinds, share::isLike).orNull();
      if (kind == null) {
        kind = new Share(new ArrayList<>(), share.parts(), new HashSet<>());
        kinds.add(kind);
      }
      kind.files().addAll(share.files());
      kind.tables().addAll(share.tables());
    }
    return kinds;
  }

  private static FileGroup groupOf(
      Share share, Map<Path, Set<Path>> folders, boolean sharesItsDocuments) {
    // A folder stands for its files if the group has all of them.
    Set<Path> left = new LinkedHashSet<>(Lists.transform(share.files(), BronzeFile::copy));
    List<Path> paths = new ArrayList<>();
    folders.forEach(
        (folder, files) -> {
          if (left.containsAll(files) && left.removeAll(files)) {
            paths.add(folder);
          }
        });
    Optional<Path> glob =
        folders.entrySet().stream()
            .filter(folder -> paths.isEmpty() && folder.getValue().containsAll(left))
            .findFirst()
            .flatMap(folder -> FileSeries.globOf(left, folder.getKey(), folder.getValue()));
    paths.addAll(glob.map(Set::of).orElse(left));
    // A source names its files from the folder that holds all its paths.
    Path base = paths.get(0);
    for (Path path : Iterables.concat(paths, left)) {
      while (!path.startsWith(base) || left.contains(base)) {
        base = requireNonNull(base.getParent());
      }
    }
    Map<String, Object> keys = new LinkedHashMap<>();
    String records = recordsOf(share.leader());
    boolean hasSheets =
        share.files().stream().anyMatch(file -> file.schema().container().isAmongOthers());
    if (!share.parts().isEmpty()) {
      keys.put(
          hasSheets ? "sheet" : "member",
          hasSheets && share.parts().size() == 1 ? share.parts().get(0) : globOf(share.parts()));
    } else if (hasSheets) {
      keys.put("sheet", "*");
    }
    if (!records.isEmpty()) {
      keys.put("records", records);
    }
    if (isDebezium(share.leader())) {
      keys.put("unwrap", "debezium");
    }
    List<BronzeFile> named = new ArrayList<>();
    for (BronzeFile file : share.files()) {
      String part = file.name().endsWith("/" + partOf(file)) ? "/" + partOf(file) : "";
      named.add(file.named(Joiner.on('/').join(base.relativize(file.copy())) + part));
    }
    return new FileGroup(
        sharesItsDocuments ? records : nameOf(share, hasSheets, base), named, paths, keys);
  }

  /** A glob that matches exactly these names. */
  private static String globOf(List<String> parts) {
    String names =
        parts.stream()
            .map(part -> part.replaceAll("[*?\\[\\]{},\\\\]", "\\\\$0"))
            .collect(joining(","));
    return parts.size() > 1 ? "{" + names + "}" : names;
  }

  /**
   * What the files' names have in common, without a date or a number at its end; or their folder's
   * name.
   */
  private static String nameOf(Share share, boolean hasSheets, Path base) {
    boolean isOfWorkbooks = hasSheets && share.parts().size() != 1;
    Set<String> names =
        Set.copyOf(
            Lists.transform(
                share.files(), file -> isOfWorkbooks ? file.copy().toString() : file.name()));
    String common =
        names.stream().map(FileGroup::baseName).reduce(Strings::commonPrefix).orElseThrow();
    if (names.size() == 1) {
      return common;
    }
    String stem = common.replaceFirst("[^\\p{L}]+$", "");
    boolean saysNothing = stem.length() < 3 || stem.matches("part|page");
    return saysNothing && base.getFileName() != null ? base.getFileName().toString() : stem;
  }

  /** Without folders and extensions. */
  private static String baseName(String name) {
    return name.substring(name.lastIndexOf('/') + 1)
        .replaceFirst("(\\.[A-Za-z][A-Za-z0-9]{1,6})+$", "");
  }

  private static String recordsOf(BronzeFile file) {
    Dialect.Wrapper wrapper = file.schema().dialect().wrapper();
    return wrapper == null ? "" : wrapper.path();
  }

  private static Set<String> ownNames(BronzeFile file) {
    return file.header().stream()
        .filter(name -> !isDebezium(file) || !name.startsWith("_"))
        .map(Names::loose)
        .collect(toImmutableSet());
  }

  private static boolean areAlike(BronzeFile one, BronzeFile other) {
    if (!recordsOf(one).equals(recordsOf(other)) || isDebezium(one) != isDebezium(other)) {
      return false;
    }
    TableForm form = one.schema().dialect().table();
    TableForm otherForm = other.schema().dialect().table();
    if (form != null && otherForm != null && !(form.hasHeader() && otherForm.hasHeader())) {
      // Names that were made up for a file without a header show no kinship, so its values must.
      return one.header().equals(other.header())
          && new Shapes(form.shapes()).agreeWith(new Shapes(otherForm.shapes()));
    }
    Set<String> left = ownNames(one);
    Set<String> right = ownNames(other);
    return left.isEmpty()
        || right.isEmpty()
        || left.equals(right)
        || (!left.contains("column_2")
            && 2 * Sets.intersection(left, right).size() > Sets.union(left, right).size()
            && seriesOf(one).equals(seriesOf(other)));
  }

  private static List<String> seriesOf(BronzeFile file) {
    return FileSeries.wordsOf(file.copy() + "/" + partOf(file));
  }

  private static String partOf(BronzeFile file) {
    return file.schema().container().part();
  }
}
