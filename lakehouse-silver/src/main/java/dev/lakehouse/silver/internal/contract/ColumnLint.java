package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Imputation;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.silver.internal.values.Comparisons;
import dev.lakehouse.silver.internal.values.TextPattern;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.regex.PatternSyntaxException;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;

/** Reports the mistakes in the rules of one column. */
record ColumnLint(ColumnRule column, String subject, ConfigLocation location) {
  /** Returns the value of a limit, or nothing if it has none. */
  Optional<Object> literal(String key, String text) {
    String type = column.type().simpleString();
    try {
      if (SqlTypes.isSimple(column.type())) {
        return Optional.of(ValueReaders.of(column.type()).read(text));
      } else if (!column.type().equals(DataTypes.NullType)) {
        report(key, "does not apply to " + type + ". Write a rule under \"checks\".");
      }
    } catch (Unreadable e) {
      report(
          key,
          "is "
              + quote(text)
              + ", which is no "
              + type
              + ". Write a value of the column's type, with dates as 2024-12-31.");
    }
    return Optional.empty();
  }

  Optional<TextPattern> pattern(String regex) {
    try {
      return Optional.of(new TextPattern(regex));
    } catch (PatternSyntaxException e) {
      report(
          "matches",
          "is not a regular expression: "
              + e.getDescription()
              + ". Write it in single quotes, as in '\\d+'.");
      return Optional.empty();
    }
  }

  void checkLimits() {
    ColumnRule.Limits limits = column.limits();
    Object min = limits.min().flatMap(text -> literal("min", text)).orElse(null);
    Object max = limits.max().flatMap(text -> literal("max", text)).orElse(null);
    limits.oneOf().forEach(text -> literal("one_of", text));
    limits.matches().ifPresent(this::pattern);
    if (column.identifies().isPresent() && SqlTypes.holdsBytes(column.type())) {
      report("identifies", "needs text or a number to look for. Give the column the type string.");
    }
    if (min != null && max != null && Comparisons.compare(min, max) > 0) {
      report("min", "is above \"max\", so no value could pass. Change one of them.");
    }
    if ((min != null || max != null) && column.type().equals(DataTypes.StringType)) {
      location
          .at(min != null ? "min" : "max")
          .report(
              "\"min\" and \"max\" in "
                  + subject
                  + " would compare text, where \"9\" is above \"10\". Give the column a number or date type, or write a rule under \"checks\".");
    }
  }

  void checkGaps(ContractRules rules) {
    column.impute().ifPresent(impute -> checkImpute(rules, impute));
    column.cap().ifPresent(cap -> checkCap(rules, cap));
  }

  private void checkImpute(ContractRules rules, Imputation impute) {
    checkEffects(rules, "impute", column.imputedFlag(), impute.by());
    boolean needsNumbers = !(impute.with() instanceof Statistic.Constant) || impute.zeroIsMissing();
    checkConstants("impute", impute.statistics(), needsNumbers);
    if (column.limits().required() && !impute.zeroIsMissing()) {
      report(
          "impute",
          "would fill nothing, because \"required\" quarantines the rows with a gap first. Remove one of them.");
    }
  }

  private void checkCap(ContractRules rules, Cap cap) {
    checkEffects(rules, "cap", column.cappedFlag(), cap.by());
    checkConstants("cap", cap.statistics(), /* needsNumbers= */ true);
    if (cap.min().isPresent()
        && cap.max().isPresent()
        && isAbove(cap.min().get(), cap.max().get())) {
      report("cap", "has its \"min\" above its \"max\". Swap them.");
    }
  }

  /** Both keys add a flag to the table, and change the column's values. */
  private void checkEffects(ContractRules rules, String key, String flag, List<String> by) {
    Layouts.check(
        by,
        RecordColumns.withTrace(rules.schema()),
        "\"by\" in " + subject,
        location.at(key, "by"));
    if (SqlTypes.indexOf(rules.schema(), flag).isPresent()) {
      report(
          key,
          "adds the column " + quote(flag) + ", which the contract has already. Rename that one.");
    }
    if (rules.key().stream().anyMatch(column.name()::equalsIgnoreCase)) {
      report(key, "would change a part of the key, and could make two keys equal. Remove it.");
    }
  }

  private void checkConstants(String key, List<Statistic> statistics, boolean needsNumbers) {
    DataType type = column.type();
    if (!(needsNumbers ? type instanceof NumericType : SqlTypes.isSimple(type))) {
      // A column without a type has had its mistake reported by the loader.
      if (!type.equals(DataTypes.NullType)) {
        report(
            key,
            "needs a column of numbers, not "
                + type.simpleString()
                + ". Text and dates can be filled with impute: { value: … }.");
      }
      return;
    }
    for (Statistic.Constant constant : Iterables.filter(statistics, Statistic.Constant.class)) {
      try {
        ValueReaders.of(column.type()).read(constant.text());
      } catch (Unreadable e) {
        report(
            key,
            "has the value "
                + quote(constant.text())
                + ", which "
                + e.predicate()
                + ". Write a value of the column's type.");
      }
    }
  }

  private void report(String key, String predicate) {
    location.at(key).report(quote(key) + " in " + subject + " " + predicate);
  }

  private static boolean isAbove(Statistic min, Statistic max) {
    if (min instanceof Statistic.Percentile low && max instanceof Statistic.Percentile high) {
      return low.percent().compareTo(high.percent()) > 0;
    }
    return min instanceof Statistic.Constant low
        && max instanceof Statistic.Constant high
        && new BigDecimal(low.text()).compareTo(new BigDecimal(high.text())) > 0;
  }
}
