package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.util.Optional;

/**
 * The keys of a contract that let its rows end, and that keep their past.
 *
 * @param replaceBy as written; an empty list says that no record replaces the rows of another
 */
public record ChangeRules(
    Optional<String> deleteWhen,
    Optional<Snapshot> snapshot,
    Optional<History> history,
    Optional<String> ignoreWhen,
    Optional<ImmutableList<String>> replaceBy,
    boolean isPartial,
    Optional<Missing> missingInSnapshot) {
  public static final String VALID_FROM = "valid_from";
  public static final String VALID_TO = "valid_to";

  /** What becomes of a row that a later snapshot in a Debezium feed lacks. */
  public enum Missing {
    DELETE,
    KEEP
  }

  /**
   * Records come as full exports.
   *
   * @param asOf empty if each landed content is one snapshot, as of its landing
   */
  public record Snapshot(Optional<String> asOf) {}

  /**
   * Each version of a row is kept.
   *
   * @param track empty for all columns but those that order events or mark deletes
   */
  public record History(ImmutableList<String> track) {}

  /**
   * Whether a key's latest accepted record is its row. {@code ignore_when} does not change that.
   */
  public boolean isEmpty() {
    return deleteWhen.isEmpty()
        && snapshot.isEmpty()
        && history.isEmpty()
        && !replaces()
        && !isPartial;
  }

  /** Whether a record ends the rows of the elements that it no longer lists. */
  public boolean replaces() {
    return replaceBy.filter(columns -> !columns.isEmpty()).isPresent();
  }

  public boolean deletesMissing() {
    return missingInSnapshot.equals(Optional.of(Missing.DELETE));
  }

  /** Whether it says {@code delete_when: false}. */
  public boolean neverDeletes() {
    return deleteWhen.filter(sql -> sql.strip().equalsIgnoreCase("false")).isPresent();
  }

  public Optional<String> asOf() {
    return snapshot.flatMap(Snapshot::asOf);
  }

  /** Whether it is {@code snapshot: true}. */
  public boolean isByLanding() {
    return snapshot.isPresent() && asOf().isEmpty();
  }
}
