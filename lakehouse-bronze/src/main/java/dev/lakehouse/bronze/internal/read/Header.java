package dev.lakehouse.bronze.internal.read;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One file's column names, looked up as users mean them. */
final class Header {
  static final int ABSENT = -1;

  private final List<String> names;
  private final List<String> aliases;
  private final ListMultimap<String, Integer> byLooseName = ArrayListMultimap.create();

  Header(List<String> names) {
    this(names, List.of());
  }

  /**
   * {@code aliases} are other names for the same positions, which count only where no name fits.
   */
  Header(List<String> names, List<String> aliases) {
    this.names = names;
    this.aliases = aliases;
    for (int i = 0; i < names.size(); i++) {
      byLooseName.put(Names.loose(names.get(i)), i);
    }
  }

  /** The positions that the first present name can mean: one, or several if none is exact. */
  List<Integer> find(List<String> candidates) {
    for (String candidate : candidates) {
      List<Integer> found = byLooseName.get(Names.loose(candidate));
      if (!found.isEmpty()) {
        return found.stream()
            .filter(i -> names.get(i).equals(candidate))
            .findFirst()
            .map(List::of)
            .orElse(found);
      }
    }
    return aliases.isEmpty() ? List.of() : new Header(aliases).find(candidates);
  }

  int positionOf(WantedColumn column) {
    return find(column.from()).stream().findFirst().orElse(ABSENT);
  }

  /** Why the file cannot supply the column, as the rest of a sentence that starts with the file. */
  Optional<String> problemWith(WantedColumn column, Supplier<String> hint) {
    List<Integer> found = find(column.from());
    String wanted = column.from().stream().map(Words::quote).collect(joining(" or "));
    if (found.size() > 1) {
      return Optional.of(
          "has several columns that "
              + wanted
              + " could mean: "
              + found.stream().map(i -> quote(names.get(i))).collect(joining(", "))
              + ". Spell one exactly in \"from\".");
    }
    if (found.isEmpty() && !column.mayBeAbsent()) {
      return Optional.of(
          "has no column "
              + wanted
              + hint.get()
              + ". Name the right header with \"from\", or set may_be_absent: true on "
              + quote(column.name())
              + ".");
    }
    return Optional.empty();
  }

  /**
   * Names the header that a missing column has probably become: one that no other column reads, and
   * that the files which still had the column lack.
   */
  String hint(
      WantedColumn column, List<WantedColumn> all, List<Header> others, boolean isSensitive) {
    Set<Integer> read =
        all.stream().map(this::positionOf).filter(i -> i != ABSENT).collect(toImmutableSet());
    List<String> unread =
        IntStream.range(0, names.size())
            .filter(i -> !read.contains(i))
            .mapToObj(names::get)
            .toList();
    List<Header> earlier =
        others.stream().filter(other -> other.positionOf(column) != ABSENT).toList();
    List<String> added =
        unread.stream()
            .filter(name -> earlier.stream().allMatch(other -> other.find(List.of(name)).isEmpty()))
            .toList();
    String wanted = column.from().get(0);
    // A file without a header has its first record here, so only a name much like the wanted one is
    // safe to quote.
    boolean mayBeARecord = isSensitive && read.isEmpty();
    if (mayBeARecord || earlier.isEmpty()) {
      return (mayBeARecord
              ? Suggestions.close(wanted, unread)
              : Suggestions.nearest(wanted, unread))
          .map(name -> ". Its nearest header is " + quote(name))
          .orElse("");
    }
    return added.isEmpty()
        ? ""
        : (added.size() == 1 ? ". Its new header is " : ". Its new headers are ")
            + Words.some(added);
  }

  /** Masks go by a field's name, so the name in one row of a header would get past them. */
  Optional<String> problemUnderAMask(WantedColumn column) {
    if (aliases.isEmpty()
        || positionOf(column) == ABSENT
        || new Header(names).positionOf(column) != ABSENT) {
      return Optional.empty();
    }
    return Optional.of(
        "has a header of several rows, and its source has a mask. Give "
            + quote(column.name())
            + " the full name, with from: "
            + quote(names.get(positionOf(column)))
            + ".");
  }

  /** Whether a JSON file's top-level keys hold the start of one of the column's paths. */
  boolean startsAPathOf(WantedColumn column) {
    return column.from().stream()
        .anyMatch(
            path ->
                byLooseName.keySet().stream()
                    .anyMatch(key -> (Names.loose(path) + ".").startsWith(key + ".")));
  }
}
