package dev.lakehouse.app.internal.init;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.text.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Files that share most of their columns, and so become one source.
 *
 * @param isPartOfAnArchive whether they are some members of an archive whose others belong
 *     elsewhere
 */
public record FileGroup(List<BronzeFile> files, boolean isPartOfAnArchive) {
  public static List<FileGroup> of(List<BronzeFile> files) {
    ListMultimap<Path, BronzeFile> byPath = LinkedListMultimap.create();
    files.stream()
        .filter(file -> !file.header().isEmpty())
        .forEach(file -> byPath.put(file.copy(), file));
    List<FileGroup> groups = new ArrayList<>();
    List<BronzeFile> whole = new ArrayList<>();
    for (List<BronzeFile> members : Multimaps.asMap(byPath).values()) {
      List<List<BronzeFile>> kinds = alike(members);
      if (kinds.size() > 1) {
        kinds.forEach(kind -> groups.add(new FileGroup(kind, true)));
      } else {
        whole.addAll(members);
      }
    }
    // The members of an archive that is not split go where its first one goes.
    ListMultimap<Integer, BronzeFile> byKind = LinkedListMultimap.create();
    List<List<BronzeFile>> kinds = alike(whole);
    for (BronzeFile file : whole) {
      BronzeFile leader = byPath.get(file.copy()).get(0);
      byKind.put(Iterables.indexOf(kinds, kind -> areAlike(kind.get(0), leader)), file);
    }
    Multimaps.asMap(byKind).values().forEach(kind -> groups.add(new FileGroup(kind, false)));
    return groups;
  }

  /**
   * What the files' names have in common, without a date or a number at its end; or their folder's
   * name.
   */
  String name() {
    String common =
        files.stream().map(FileGroup::baseName).reduce(Strings::commonPrefix).orElseThrow();
    if (files.size() == 1) {
      return common;
    }
    String stem = common.replaceFirst("[^\\p{L}]+$", "");
    boolean saysNothing = stem.length() < 3 || stem.equals("part");
    Path folder = requireNonNull(files.get(0).copy().getParent()).getFileName();
    return saysNothing && folder != null ? folder.toString() : stem;
  }

  /** Without folders and extensions. */
  private static String baseName(BronzeFile file) {
    String name = file.name().substring(file.name().lastIndexOf('/') + 1);
    return name.replaceFirst("(\\.[A-Za-z][A-Za-z0-9]{1,6})+$", "");
  }

  private static List<List<BronzeFile>> alike(List<BronzeFile> files) {
    List<List<BronzeFile>> kinds = new ArrayList<>();
    for (BronzeFile file : files) {
      kinds.stream()
          .filter(kind -> areAlike(kind.get(0), file))
          .findFirst()
          .ifPresentOrElse(kind -> kind.add(file), () -> kinds.add(Lists.newArrayList(file)));
    }
    return kinds;
  }

  private static boolean areAlike(BronzeFile one, BronzeFile other) {
    if (one.header().equals(other.header())) {
      return true;
    }
    Set<String> left = one.header().stream().map(Names::loose).collect(toImmutableSet());
    Set<String> right = other.header().stream().map(Names::loose).collect(toImmutableSet());
    // Names that were made up for a file without a header show no kinship.
    return !left.contains("column_2")
        && 2 * Sets.intersection(left, right).size() > Sets.union(left, right).size();
  }
}
