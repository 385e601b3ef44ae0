package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Imputation;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.text.Suggestions;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Loads a column's {@code impute} and {@code cap}. */
final class ImputationLoader {

  private static final Pattern PERCENTILE = Pattern.compile("p(100|[0-9]{1,2}(?:\\.[0-9]{1,6})?)");
  private static final Pattern NUMBER = Pattern.compile("[+-]?[0-9]+(\\.[0-9]+)?");

  private ImputationLoader() {}

  static Optional<Imputation> imputation(Section column) {
    Section impute =
        new Section(column.get("impute"), "\"impute\" of " + column.description(), "with");
    boolean constant = impute.has("value");
    if (constant) {
      impute.refuseAny(
          List.of("with", "by", "count_missing_as_zero", "fallback"),
          "has no effect beside \"value\". Remove one of them.");
    }
    Optional<Statistic> with =
        constant
            ? impute.get("value").text().map(Statistic.Constant::new)
            : statistic(impute.require("with", "median"));
    ImmutableList<String> by = impute.get("by").texts();
    boolean zeroIsMissing = impute.get("zero_is_missing").flag(false);
    boolean countsMissingAsZero = impute.get("count_missing_as_zero").flag(false);
    Optional<Statistic> fallback = statistic(impute.get("fallback"));
    return with.map(
        statistic -> new Imputation(statistic, by, zeroIsMissing, countsMissingAsZero, fallback));
  }

  static Optional<Cap> cap(Section column) {
    Section section = column.section("cap");
    if (!section.has("min")) {
      section.require("max", "p99");
    }
    Cap cap =
        new Cap(
            statistic(section.get("min")),
            statistic(section.get("max")),
            section.get("by").texts());
    return cap.min().isPresent() || cap.max().isPresent() ? Optional.of(cap) : Optional.empty();
  }

  private static Optional<Statistic> statistic(Setting setting) {
    return setting.parsed(
        ImputationLoader::statistic, text -> Setting.cannotBe(advice(text)).apply(text));
  }

  private static Optional<Statistic> statistic(String text) {
    if (text.equals("mean")) {
      return Optional.of(new Statistic.Mean());
    }
    Matcher percentile = PERCENTILE.matcher(text.equals("median") ? "p50" : text);
    if (percentile.matches()) {
      return Optional.of(new Statistic.Percentile(new BigDecimal(percentile.group(1))));
    }
    return Optional.of(text).filter(NUMBER.asMatchPredicate()).map(Statistic.Constant::new);
  }

  private static String advice(String text) {
    return Suggestions.close(text, List.of("median", "mean"))
        .map(meant -> "Did you mean " + quote(meant) + "?")
        .orElse(
            "Give median, mean, a percentile such as p75, or a number; fill with text as impute: { value: TEXT }.");
  }
}
