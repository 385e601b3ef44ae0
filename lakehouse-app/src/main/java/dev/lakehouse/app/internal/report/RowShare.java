package dev.lakehouse.app.internal.report;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.text.Words;
import java.util.List;

/**
 * The rows that went one way, as a part of a bar. {@code style} is its class in the style sheet.
 */
record RowShare(String name, String style, long count, long whole) {
  String rows() {
    return Words.number(count);
  }

  String share() {
    return PageCell.share(count, whole);
  }

  boolean isEmpty() {
    return count == 0;
  }

  static List<RowShare> of(RowAccount account) {
    List<RowShare> all =
        List.of(
            new RowShare("accepted", "kept", account.accepted(), account.read()),
            new RowShare("quarantined", "rejected", account.quarantined(), account.read()),
            new RowShare("filtered", "passed-over", account.filtered(), account.read()),
            new RowShare("duplicates", "repeated", account.duplicates(), account.read()),
            new RowShare("deleted", "removed", account.deleted(), account.read()));
    return account.deleted() > 0 ? all : all.subList(0, all.size() - 1);
  }

  static List<RowShare> of(WindowAccount account) {
    return List.of(
        new RowShare("in windows", "kept", account.windowed(), account.accepted()),
        new RowShare("late", "repeated", account.late(), account.accepted()),
        new RowShare("set aside", "rejected", account.setAside(), account.accepted()));
  }
}
