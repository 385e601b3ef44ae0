package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.clip;

import com.google.common.collect.ImmutableSortedSet;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Limits;
import dev.lakehouse.core.text.Cells;
import dev.lakehouse.core.text.Words;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.CutDigits;
import dev.lakehouse.silver.internal.values.TextPattern;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Step 4 for one column. */
final class ColumnCheck implements Serializable {
  private static final long serialVersionUID = 1L;

  private final String name;
  private final DataType type;
  private final boolean required;
  private final boolean inKey;
  private final boolean mustBeFinite;
  private final @Nullable Object min;
  private final @Nullable Object max;
  private final @Nullable TextPattern matches;
  private final ImmutableSortedSet<Object> oneOf;
  private final String choices;

  /** Reports limits that make no sense for the column, and leaves them out. */
  ColumnCheck(ColumnRule column, boolean inKey, ColumnLint lint) {
    Limits limits = column.limits();
    this.inKey = inKey;
    name = column.name();
    type = column.type();
    required = limits.required();
    min = limits.min().flatMap(text -> lint.literal("min", text)).orElse(null);
    max = limits.max().flatMap(text -> lint.literal("max", text)).orElse(null);
    mustBeFinite =
        min != null || max != null || column.cap().isPresent() || column.impute().isPresent();

    matches = limits.matches().flatMap(lint::pattern).orElse(null);
    oneOf =
        ImmutableSortedSet.copyOf(
            (Comparator<Object> & Serializable) Comparisons::compare,
            limits.oneOf().stream()
                .flatMap(text -> lint.literal("one_of", text).stream())
                .toList());
    choices =
        column.sensitive().orElse(false)
            ? "its allowed values"
            : clip(String.join(", ", limits.oneOf()), 100);
    lint.checkLimits();
  }

  void check(@Nullable Object value, List<Problem> problems) {
    if (value == null) {
      if (required) {
        problems.add(new Problem(name, "required", name + " is required, but missing"));
      } else if (inKey) {
        problems.add(new Problem(name, "key", name + " is part of the key, but missing"));
      }
      return;
    }
    if (mustBeFinite
        && (value instanceof Double || value instanceof Float)
        && !Cells.isFinite((Number) value)) {
      problems.add(problem("type", "is not a number that min, max, cap or impute can use", value));
      return;
    }
    if (min != null && Comparisons.compare(value, min) < 0) {
      problems.add(
          problem("min", "is below its minimum of " + ValueReaders.display(min, type), value));
    }
    if (max != null && Comparisons.compare(value, max) > 0) {
      problems.add(
          problem("max", "is above its maximum of " + ValueReaders.display(max, type), value));
    }
    if (!oneOf.isEmpty() && !oneOf.contains(value)) {
      problems.add(problem("one_of", "is not one of " + choices, value));
    }
    if (matches != null || (inKey && value instanceof UTF8String)) {
      checkText(value, problems);
    }
  }

  /** All that a delete is checked for. */
  void checkAsKey(@Nullable Object value, List<Problem> problems) {
    if (value == null) {
      check(null, problems);
    } else if (!isKey(value)) {
      problems.add(problem("key", CutDigits.PREDICATE, value));
    }
  }

  /** Whether a value tells which row it is of. */
  static boolean isKey(@Nullable Object value) {
    return value != null && !(value instanceof UTF8String && CutDigits.areIn(value.toString()));
  }

  /** Cut codes are refused as keys even without a pattern: different things would be merged. */
  private void checkText(Object value, List<Problem> problems) {
    String text = ValueReaders.display(value, type);
    TextPattern.Result result = matches == null ? TextPattern.Result.DIFFERS : matches.test(text);
    if (result == TextPattern.Result.UNDECIDED) {
      problems.add(problem("matches", "is too long for its pattern to be tried", value));
    }
    if (result != TextPattern.Result.DIFFERS) {
      return;
    }
    if (CutDigits.areIn(text)) {
      problems.add(problem(matches == null ? "key" : "matches", CutDigits.PREDICATE, value));
    } else if (matches != null) {
      problems.add(problem("matches", "does not match " + Words.printable(matches.text()), value));
    }
  }

  private Problem problem(String rule, String predicate, Object value) {
    return Problem.withValue(name, rule, predicate, ValueReaders.display(value, type));
  }
}
