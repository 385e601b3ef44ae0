package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.internal.text.Words.quote;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.Cap;
import dev.lakehouse.core.internal.pipeline.Imputation;
import dev.lakehouse.core.internal.pipeline.Statistic;
import dev.lakehouse.core.internal.text.Suggestions;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Loads a column's {@code impute} and {@code cap}. */
final class GapLoader {
  private static final List<String> IMPUTE_KEYS =
      List.of("with", "value", "by", "zero_is_missing", "count_missing_as_zero", "fallback");
  private static final List<String> CAP_KEYS = List.of("min", "max", "by");
  private static final Pattern PERCENTILE = Pattern.compile("p(100|[0-9]{1,2}(?:\\.[0-9]{1,6})?)");
  private static final Pattern NUMBER = Pattern.compile("[+-]?[0-9]+(\\.[0-9]+)?");

  private GapLoader() {}

  static Optional<Imputation> imputation(Setting setting, String column) {
    if (setting.isText()) {
      return statistic(setting)
          .map(with -> new Imputation(with, ImmutableList.of(), false, false, Optional.empty()));
    }
    Section impute = setting.section("\"impute\" of " + column, IMPUTE_KEYS);
    boolean constant = impute.get("value").isPresent();
    if (constant) {
      Stream.of("with", "by", "count_missing_as_zero", "fallback")
          .map(impute::get)
          .filter(Setting::isPresent)
          .forEach(other -> other.refuse("has no effect beside \"value\". Remove one of them."));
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

  static Optional<Cap> cap(Setting setting, String column) {
    Section section = setting.section("\"cap\" of " + column, CAP_KEYS);
    if (!section.get("min").isPresent()) {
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
    return setting.text().flatMap(text -> statistic(text, setting));
  }

  private static Optional<Statistic> statistic(String text, Setting setting) {
    if (text.equals("mean")) {
      return Optional.of(new Statistic.Mean());
    }
    Matcher percentile = PERCENTILE.matcher(text.equals("median") ? "p50" : text);
    if (percentile.matches()) {
      return Optional.of(new Statistic.Percentile(new BigDecimal(percentile.group(1))));
    }
    if (NUMBER.matcher(text).matches()) {
      return Optional.of(new Statistic.Constant(text));
    }
    setting.refuse(
        "cannot be "
            + quote(text)
            + ". "
            + Suggestions.close(text, List.of("median", "mean"))
                .map(meant -> "Did you mean " + quote(meant) + "?")
                .orElse(
                    "Give median, mean, a percentile such as p75, or a number; fill with text as impute: { value: TEXT }."));
    return Optional.empty();
  }
}
