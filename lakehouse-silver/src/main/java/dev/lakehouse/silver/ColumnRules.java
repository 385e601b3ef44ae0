package dev.lakehouse.silver;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.loader.Keys;
import java.util.List;

/** The rules of one column of a {@link Contract}. Each method sets the pipeline key of its name. */
public final class ColumnRules {
  private Keys keys;

  ColumnRules(String type) {
    keys = Keys.NONE.with("type", type);
  }

  /** Input columns, or paths into structs. The first that the dataset has wins. */
  public ColumnRules from(String... names) {
    return set("from", names.length == 1 ? names[0] : List.of(names));
  }

  public ColumnRules mayBeAbsent() {
    return set("may_be_absent", true);
  }

  public ColumnRules parse(String parser) {
    return set("parse", parser);
  }

  public ColumnRules format(String pattern) {
    return set("format", pattern);
  }

  /** The zone of times that name none, such as "Europe/Berlin". */
  public ColumnRules timezone(String zone) {
    return set("timezone", zone);
  }

  /** The first of the hundred years that {@code yy} in a format can mean. */
  public ColumnRules firstYear(int year) {
    return set("first_year", year);
  }

  /** The decimal mark: '.' or ','. The other one may separate thousands. */
  public ColumnRules decimal(char mark) {
    return set("decimal", mark);
  }

  public ColumnRules nullValues(String... texts) {
    return set("null_values", List.of(texts));
  }

  public ColumnRules trim(boolean trims) {
    return set("trim", trims);
  }

  /** Overrides the contract's {@link Contract.Builder#exact}. */
  public ColumnRules exact(boolean isExact) {
    return set("exact", isExact);
  }

  /** {@code on_error: keep}: unreadable text becomes null, and its row stays. */
  public ColumnRules keepOnError() {
    return set("on_error", "keep");
  }

  public ColumnRules backfill(String sql) {
    return set("backfill", sql);
  }

  public ColumnRules sql(String sql) {
    return set("sql", sql);
  }

  /** {@code false} makes the column a helper: SQL sees it, and the table does not have it. */
  public ColumnRules keep(boolean isKept) {
    return set("keep", isKept);
  }

  public ColumnRules required() {
    return set("required", true);
  }

  /** {@code false} allows null in one part of a key of several columns. */
  public ColumnRules required(boolean isRequired) {
    return set("required", isRequired);
  }

  /** A number, a {@code java.time} value, or text that reads as the column's type. */
  public ColumnRules min(Object bound) {
    return set("min", bound);
  }

  public ColumnRules max(Object bound) {
    return set("max", bound);
  }

  public ColumnRules matches(String regex) {
    return set("matches", regex);
  }

  public ColumnRules oneOf(Object... values) {
    return set("one_of", List.of(values));
  }

  /** A column of a table of the pipeline, or of the dataset's session, as in "customers.id". */
  public ColumnRules references(String column) {
    return set("references", column);
  }

  public ColumnRules impute(Impute impute) {
    return set("impute", impute.keys());
  }

  /** Raises low values to a number or a percentile, such as "0" or "p1". */
  public ColumnRules capMin(String bound) {
    return set("cap.min", bound);
  }

  /** Lowers high values to a number or a percentile, such as "600" or "p99". */
  public ColumnRules capMax(String bound) {
    return set("cap.max", bound);
  }

  /** Finds the percentiles of the caps within each group of these columns. */
  public ColumnRules capBy(String... columns) {
    return set("cap.by", List.of(columns));
  }

  public ColumnRules description(String text) {
    return set("description", text);
  }

  /** Keeps the values out of messages and reports. Only for a pipeline. */
  public ColumnRules sensitive(boolean isSensitive) {
    return set("sensitive", isSensitive);
  }

  /** "hash", "redact" or "last4". Only for a pipeline. */
  public ColumnRules mask(String kind) {
    return set("mask", kind);
  }

  /** The kind of subject that {@code erase} finds by this column. */
  public ColumnRules identifies(String subject) {
    return set("identifies", subject);
  }

  /** The column as a pipeline file would have it. */
  Object keys() {
    return keys.map().size() == 1 ? requireNonNull(keys.map().get("type")) : keys.map();
  }

  private ColumnRules set(String key, Object value) {
    keys = keys.with(key, value);
    return this;
  }
}
