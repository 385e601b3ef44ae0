package dev.lakehouse.app.internal.init;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.text.PathDates;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Finds a glob for files whose paths differ only in dates and numbers, so that later ones are read
 * too.
 */
final class DatedGlob {
  private static final String ANY_NUMBER = "[0-9]*";
  private static final String NUMBER = "(?<![0-9])[0-9]+(?:[-_.T][0-9]+)*(?![0-9a-z])";

  private DatedGlob() {}

  /** Empty unless it matches no other file in the folder that the user named. */
  static Optional<Path> of(Set<Path> files, Map<Path, Set<Path>> folders) {
    return folders.entrySet().stream()
        .filter(folder -> folder.getValue().containsAll(files))
        .findFirst()
        .flatMap(folder -> of(files, folder.getKey(), folder.getValue()));
  }

  private static Optional<Path> of(Set<Path> files, Path folder, Set<Path> all) {
    List<String> names = files.stream().map(file -> folder.relativize(file).toString()).toList();
    String glob = names.get(0).replaceAll(NUMBER, ANY_NUMBER);
    if (files.size() < 2
        || !names.stream().allMatch(name -> PathDates.in(name).isPresent())
        || CharMatcher.anyOf("*?[]{}\\").matchesAnyOf(folder + names.get(0))) {
      return Optional.empty();
    }
    String pattern = Pattern.quote(glob).replace(ANY_NUMBER, "\\E[0-9][^/]*\\Q");
    Set<Path> matched =
        Sets.filter(all, file -> folder.relativize(file).toString().matches(pattern));
    return matched.equals(files) ? Optional.of(folder.resolve(glob)) : Optional.empty();
  }
}
