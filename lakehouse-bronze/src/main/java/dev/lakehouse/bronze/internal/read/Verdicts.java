package dev.lakehouse.bronze.internal.read;

import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.core.internal.notation.Numeral;
import dev.lakehouse.core.internal.notation.Verdict;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.text.Names;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds what a file's schema says about the notation of a wanted column. */
record Verdicts(@Nullable Expansion expansion, Function<BronzeFile, Header> headers) {
  /** One, or for the value of {@code unpivot} one for each of its columns. */
  List<Optional<Verdict>> of(BronzeFile file, WantedColumn column) {
    Map<String, Verdict> all = file.schema().verdicts();
    if (all.isEmpty()) {
      return List.of(Optional.empty());
    }
    if (expansion instanceof Expansion.Unpivot unpivot && unpivot.isValue(column.from().get(0))) {
      return ofCells(
          unpivot.positionsIn(file.header()).stream()
              .map(i -> Optional.ofNullable(all.get(file.header().get(i))))
              .toList());
    }
    if (file.hasPaths()) {
      Map<String, Verdict> byPath = expansion instanceof Expansion.Explode ? forElements(all) : all;
      return List.of(
          (file.isXml() ? column.inXml() : column)
              .from().stream()
                  .flatMap(path -> Names.matching(path, byPath.keySet()).stream())
                  .findFirst()
                  .map(byPath::get));
    }
    int position = headers.apply(file).positionOf(column);
    return List.of(
        position == Header.ABSENT
            ? Optional.empty()
            : Optional.ofNullable(all.get(file.header().get(position))));
  }

  /**
   * The columns are one measure, so those that show their notation settle it for the others, if
   * they agree.
   */
  private static List<Optional<Verdict>> ofCells(List<Optional<Verdict>> cells) {
    Predicate<Verdict> isSettled =
        verdict -> verdict.notation().decimal().groupsThousands() && verdict.date() == null;
    List<Verdict> settled =
        cells.stream().flatMap(Optional::stream).filter(isSettled).distinct().toList();
    return cells.isEmpty()
        ? List.of(Optional.empty())
        : cells.stream()
            .map(
                cell ->
                    settled.size() == 1
                            && cell.filter(Verdicts::hasOnlyAmbiguousNumbers).isPresent()
                        ? Optional.of(settled.get(0))
                        : cell)
            .toList();
  }

  private static boolean hasOnlyAmbiguousNumbers(Verdict verdict) {
    return verdict.number() != null && Numeral.of(verdict.number().text()).isAmbiguous();
  }

  /**
   * By paths without positions. The first release noted positions only, and then the first stands
   * for all.
   */
  private static Map<String, Verdict> forElements(Map<String, Verdict> all) {
    Map<String, Verdict> byPath = new HashMap<>(all);
    all.forEach(
        (path, verdict) -> byPath.putIfAbsent(path.replaceAll("\\.0(?=\\.|$)", ""), verdict));
    all.forEach(
        (path, verdict) -> {
          if (path.contains(FileSchema.ANY_POSITION)) {
            byPath.put(path.replace(FileSchema.ANY_POSITION, ""), verdict);
          }
        });
    return byPath;
  }
}
