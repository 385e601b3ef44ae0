package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import org.jspecify.annotations.Nullable;

/**
 * One reason why a record is quarantined.
 *
 * @param column null where the whole record or several columns are at fault
 * @param rule the key of the contract that failed, a check's name, or "record"
 * @param summary the sentence without anything particular to this record, so that it can be counted
 * @param detail what is particular to this record
 */
public record Problem(
    @Nullable String column,
    String rule,
    @Nullable String value,
    String summary,
    @Nullable String detail) {

  /** A problem with nothing particular to its record. */
  Problem(@Nullable String column, String rule, String summary) {
    this(column, rule, null, summary, null);
  }

  static Problem withValue(String column, String rule, String predicate, String value) {
    return new Problem(column, rule, value, column + " " + predicate, "it is " + quote(value));
  }

  String sentence() {
    return detail == null ? summary : summary + " (" + detail + ")";
  }
}
