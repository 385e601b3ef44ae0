package dev.lakehouse.silver.internal;

import static dev.lakehouse.core.internal.text.Words.quote;

import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.loader.Spot;
import dev.lakehouse.core.internal.pipeline.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Imputation;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.silver.internal.values.Unreadable;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.math.BigDecimal;
import java.util.List;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/** Finds the mistakes in a column's {@code impute} and {@code cap}. */
record GapCheck(ContractRules rules, ColumnRule column, String subject, Spot spot) {

  void run(StructType row) {
    column.impute().ifPresent(impute -> checkImpute(impute, row));
    column.cap().ifPresent(cap -> checkCap(cap, row));
  }

  private void checkImpute(Imputation impute, StructType row) {
    checkEffects("impute", column.imputedFlag());
    boolean needsNumbers = !(impute.with() instanceof Statistic.Constant) || impute.zeroIsMissing();
    boolean typeFits =
        needsNumbers ? column.type() instanceof NumericType : SqlTypes.isSimple(column.type());
    if (typeFits) {
      checkConstants("impute", Gaps.statisticsOf(impute));
    } else {
      reportType("impute");
    }
    Layouts.check(impute.by(), row, "\"by\" in " + subject, spot.at("impute", "by"));
    if (column.limits().required() && !impute.zeroIsMissing()) {
      report(
          "impute",
          "would fill nothing, because \"required\" quarantines the rows with a gap first. Remove one of them.");
    }
  }

  private void checkCap(Cap cap, StructType row) {
    checkEffects("cap", column.cappedFlag());
    if (column.type() instanceof NumericType) {
      checkConstants("cap", Gaps.statisticsOf(cap));
    } else {
      reportType("cap");
    }
    Layouts.check(cap.by(), row, "\"by\" in " + subject, spot.at("cap", "by"));
    if (cap.min().isPresent()
        && cap.max().isPresent()
        && isAbove(cap.min().get(), cap.max().get())) {
      report("cap", "has its \"min\" above its \"max\". Swap them.");
    }
  }

  /** Both keys add a flag to the table, and change the column's values. */
  private void checkEffects(String key, String flag) {
    if (SqlTypes.indexOf(rules.schema(), flag).isPresent()) {
      report(
          key,
          "adds the column " + quote(flag) + ", which the contract has already. Rename that one.");
    }
    if (rules.key().stream().anyMatch(column.name()::equalsIgnoreCase)) {
      report(key, "would change a part of the key, and could make two keys equal. Remove it.");
    }
  }

  private void checkConstants(String key, List<Statistic> statistics) {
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

  /** A column without a type has had its mistake reported by the loader. */
  private void reportType(String key) {
    if (!column.type().equals(DataTypes.NullType)) {
      report(
          key,
          "needs a column of numbers, not "
              + column.type().simpleString()
              + ". Text and dates can be filled with impute: { value: … }.");
    }
  }

  private void report(String key, String predicate) {
    spot.at(key).report(quote(key) + " in " + subject + " " + predicate);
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
