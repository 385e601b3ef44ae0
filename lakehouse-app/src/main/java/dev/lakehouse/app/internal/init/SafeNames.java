package dev.lakehouse.app.internal.init;

import com.google.common.base.CharMatcher;
import com.google.common.base.Suppliers;
import com.ibm.icu.text.Transliterator;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** Gives out names that need no quoting in Delta, Parquet or a file system, each only once. */
final class SafeNames {
  private static final int LONGEST = 60;
  private static final Supplier<Transliterator> TO_ASCII =
      Suppliers.memoize(() -> Transliterator.getInstance("Any-Latin; Latin-ASCII"));

  private final Set<String> taken = new HashSet<>();

  /** Returns the name of the column for a header or path. */
  static String of(String text) {
    return of(text, "column");
  }

  /**
   * "Salt (g)" becomes salt_g, and "cookTime" cook_time. {@code noun} stands before a name that has
   * no letter first.
   */
  static String of(String text, String noun) {
    String ascii =
        CharMatcher.ascii().matchesAllOf(text) ? text : TO_ASCII.get().transliterate(text);
    String words =
        ascii
            .replaceFirst("\\.\\$(oid|date|number[A-Z][a-z]+)$", "")
            .replace("%", " percent ")
            .replaceAll("(?<=[a-z]{2})(?=[A-Z])", "_")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9]+", "_");
    String name =
        CharMatcher.is('_').trimFrom(words.substring(0, Math.min(words.length(), LONGEST)));
    if (name.isEmpty()) {
      return noun;
    }
    return Character.isDigit(name.charAt(0)) ? noun + "_" + name : name;
  }

  String take(String wanted) {
    return take(wanted, List::of);
  }

  /** Takes a safe name for a table, with those of its source and of the tables beside it. */
  String takeTable(String wanted) {
    return take(
        of(wanted, "data"),
        name ->
            List.of(
                name,
                "raw_" + name,
                SilverTable.quarantineOf(name),
                SilverTable.historyOf(name),
                name + "_summary",
                name + "_long"));
  }

  private String take(String wanted, Function<String, List<String>> family) {
    String name = wanted;
    for (int n = 2; !Collections.disjoint(taken, family.apply(name)); n++) {
      name = wanted + "_" + n;
    }
    taken.addAll(family.apply(name));
    return name;
  }

  /** The safe name for one of some things: "Orders" gives "order". */
  static String singular(String text) {
    return of(text, "record").replaceFirst("(?<![sui]|ie)s$", "");
  }
}
