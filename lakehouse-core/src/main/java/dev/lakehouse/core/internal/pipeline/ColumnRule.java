package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;

/**
 * One column of a contract.
 *
 * @param type the column's type; {@code void} stands in for one that the loader refused
 * @param reading empty for a column that is computed by {@code sql}
 * @param isKept false for a helper, which SQL sees and the table does not have
 * @param identifies the kind of subject that its values name, for {@code erase}
 * @param sensitive as written; {@link SensitiveColumns} decides for a column that does not say
 */
public record ColumnRule(
    String name,
    DataType type,
    Optional<Reading> reading,
    Optional<String> sql,
    Optional<String> backfill,
    Limits limits,
    Optional<Cap> cap,
    Optional<Imputation> impute,
    Optional<Boolean> sensitive,
    Optional<Mask> mask,
    Optional<String> identifies,
    boolean isKept) {

  public boolean isHashed() {
    return mask.equals(Optional.of(Mask.HASH));
  }

  /** Returns the headers or paths in its {@code from}. */
  public Stream<String> fields() {
    return reading.stream().flatMap(given -> given.from().stream());
  }

  public boolean reads(String field) {
    return reading.filter(given -> given.from().contains(field)).isPresent();
  }

  /** The column that is true where this one was capped. */
  public String cappedFlag() {
    return name + "_capped";
  }

  /** The column that is true where this one was filled. */
  public String imputedFlag() {
    return name + "_imputed";
  }

  /**
   * How a column's text is found and read.
   *
   * @param from header names; the first that a file has wins
   * @param keepsRowOnError whether unreadable text gives a null rather than a quarantined row
   * @param zone that of times which name none
   * @param firstYear the first of the hundred years that two digits can mean
   * @param isExact whether a value that the type would change is unreadable
   */
  public record Reading(
      ImmutableList<String> from,
      boolean mayBeAbsent,
      Optional<String> parser,
      Optional<String> format,
      Optional<Character> decimal,
      ImmutableList<String> nullValues,
      boolean trims,
      boolean keepsRowOnError,
      Optional<ZoneId> zone,
      Optional<Integer> firstYear,
      boolean isExact) {

    /** Reads the field of this name by its column's type alone. */
    public static Reading of(String name, boolean trims, boolean isExact) {
      return new Reading(
          ImmutableList.of(name),
          false,
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          ImmutableList.of(),
          trims,
          false,
          Optional.empty(),
          Optional.empty(),
          isExact);
    }

    /** Whether the type alone says how to read a value. */
    public boolean isPlain() {
      return parser.isEmpty() && format.isEmpty() && zone.isEmpty() && nullValues.isEmpty();
    }
  }

  /**
   * What a column's values must satisfy. Bounds and choices are text, read as the column's type.
   */
  public record Limits(
      boolean required,
      Optional<String> min,
      Optional<String> max,
      Optional<String> matches,
      ImmutableList<String> oneOf,
      Optional<Reference> references) {
    public static final Limits NONE =
        new Limits(
            false,
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            ImmutableList.of(),
            Optional.empty());
  }

  /** The column of another table that must have each of this one's values. */
  public record Reference(String table, String column) {
    @Override
    public String toString() {
      return table + "." + column;
    }
  }

  /** The bounds to which a column's outliers are moved, within each group of {@code by}. */
  public record Cap(Optional<Statistic> min, Optional<Statistic> max, ImmutableList<String> by) {
    public List<Statistic> statistics() {
      return Stream.concat(min.stream(), max.stream()).toList();
    }
  }

  /**
   * How a column's gaps are filled.
   *
   * @param by the columns whose values form the groups that are filled separately
   * @param countsMissingAsZero whether gaps enter the statistic as zeros, or not at all
   * @param fallback used in a group where {@code with} gives zero or nothing
   */
  public record Imputation(
      Statistic with,
      ImmutableList<String> by,
      boolean zeroIsMissing,
      boolean countsMissingAsZero,
      Optional<Statistic> fallback) {
    public List<Statistic> statistics() {
      return Stream.concat(Stream.of(with), fallback.stream()).toList();
    }
  }
}
