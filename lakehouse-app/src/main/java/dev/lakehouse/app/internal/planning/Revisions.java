package dev.lakehouse.app.internal.planning;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The changes of meaning between releases. An upgrade rebuilds only the tables that one of them
 * touches: any other rebuild would fold late rows into closed windows and stop streams for nothing.
 */
public final class Revisions {
  /**
   * Hashed into every table's definition, as the first release hashed its version. It never
   * changes.
   */
  static final String FIRST = "0.1.0";

  /**
   * One change.
   *
   * @param touches whether a table that was built before it may now have other rows
   * @param reason for {@code plan}
   */
  private record Revision(Predicate<TableRecord> touches, String reason) {}

  /** Only ever add to the end: a table's record holds how many its release knew. */
  private static final ImmutableList<Revision> ALL =
      ImmutableList.of(
          new Revision(
              table ->
                  table.account() != null
                      && table.account().reasons().stream()
                          .anyMatch(
                              reason ->
                                  reason
                                      .summary()
                                      .endsWith("is too long for its pattern to be tried")),
              "since 0.2.0, \"matches\" judges long values that were quarantined untried"));

  public static final int CURRENT = ALL.size();

  private Revisions() {}

  /** Why this release would give a table other rows than the one that built it, if it would. */
  static Optional<String> since(TableRecord table) {
    return ALL.stream()
        .skip(table.basis().revision())
        .filter(revision -> revision.touches().test(table))
        .map(Revision::reason)
        .findFirst();
  }
}
