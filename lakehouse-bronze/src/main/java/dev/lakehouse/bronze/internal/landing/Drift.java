package dev.lakehouse.bronze.internal.landing;

import dev.lakehouse.core.internal.text.Names;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Notices the columns that a source has not had before. */
final class Drift {
  private final Set<List<String>> headers = new HashSet<>();
  private final Set<String> known = new HashSet<>();

  /** Most files share one list, which is quicker to recognize than to hash. */
  private @Nullable List<String> last;

  /** Takes note of a header, and returns its new names. The first header has none. */
  List<String> add(List<String> header) {
    if (header.equals(last) || !headers.add(header)) {
      last = header;
      return List.of();
    }
    List<String> added =
        known.isEmpty()
            ? List.of()
            : header.stream().filter(name -> !known.contains(Names.loose(name))).toList();
    header.forEach(name -> known.add(Names.loose(name)));
    return added;
  }
}
