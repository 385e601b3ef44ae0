package dev.lakehouse.app.internal.report;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Words;
import java.util.List;

/**
 * The rows that went one way, as a part of a bar. {@code style} is its class in the style sheet.
 */
record Fate(String name, String style, long count, long whole) {
  String rows() {
    return Words.number(count);
  }

  String share() {
    return Cell.share(count, whole);
  }

  boolean isEmpty() {
    return count == 0;
  }

  static List<Fate> of(RowAccount account) {
    List<Fate> all =
        List.of(
            new Fate("accepted", "kept", account.accepted(), account.read()),
            new Fate("quarantined", "rejected", account.quarantined(), account.read()),
            new Fate("filtered", "passed-over", account.filtered(), account.read()),
            new Fate("duplicates", "repeated", account.duplicates(), account.read()),
            new Fate("deleted", "removed", account.deleted(), account.read()));
    return account.deleted() > 0 ? all : all.subList(0, all.size() - 1);
  }

  static List<Fate> of(WindowAccount account) {
    return List.of(
        new Fate("in windows", "kept", account.windowed(), account.accepted()),
        new Fate("late", "repeated", account.late(), account.accepted()),
        new Fate("set aside", "rejected", account.setAside(), account.accepted()));
  }
}
