package dev.lakehouse.bronze.internal.format;

import dev.lakehouse.core.internal.notation.Cell;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The names of a table's columns. */
public final class HeaderNames {
  private HeaderNames() {}

  /** An empty name becomes column_4, and the second "salt" becomes salt_2. */
  public static List<String> distinct(List<String> cells) {
    List<String> names = cells.stream().map(Cell::strip).toList();
    Set<String> given = new HashSet<>(names);
    Map<String, Integer> lastSuffix = new HashMap<>();
    Set<String> distinct = new LinkedHashSet<>();
    for (String name : names) {
      String base = name.isEmpty() ? "column_" + (distinct.size() + 1) : name;
      String candidate = base;
      while (distinct.contains(candidate)
          || (!candidate.equals(name) && given.contains(candidate))) {
        candidate = base + "_" + (1 + lastSuffix.merge(base, 1, Integer::sum));
      }
      distinct.add(candidate);
    }
    return List.copyOf(distinct);
  }
}
