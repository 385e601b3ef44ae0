package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.Expectations.Rules;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Loads a table's {@code expect}. */
record ExpectationLoader(String table, boolean hasQuarantine, TableNames names) {

  private static final Pattern ALLOWANCE =
      Pattern.compile("([0-9]{1,18})|([0-9]{1,3}(?:\\.[0-9]{1,9})?) ?%");
  private static final Pattern QUERY =
      Pattern.compile("(?is)\\s*+(?:--[^\\n]*+\\s*+)*+(?:select|with|from)\\b");

  Expectations load(Setting setting) {
    Section expect = setting.section("the expectations of table " + quote(table));
    Section warn = expect.get("warn").section("the warnings of table " + quote(table));
    return new Expectations(rules(expect), rules(warn), CheckedSql.hash(setting.canonical()));
  }

  private Rules rules(Section expect) {
    Setting quarantined = expect.get("max_quarantined");
    if (quarantined.isPresent() && !hasQuarantine) {
      quarantined.refuse(
          "has no effect, because only silver tables have a quarantine. Move it to one.");
    }
    Optional<Long> least = expect.get("min_rows").wholeNumber();
    Optional<Long> most = expect.get("max_rows").wholeNumber();
    if (least.orElse(0L) > most.orElse(Long.MAX_VALUE)) {
      expect.refuse(
          "min_rows", "is above \"max_rows\", so no table could pass. Change one of them.");
    }
    return new Rules(
        allowance(quarantined),
        least,
        most,
        allowance(expect.get("max_drop")),
        byName(expect.get("max_null"), ExpectationLoader::allowance),
        expect.get("unique").texts(),
        byName(expect.get("max_age"), Setting::span),
        byName(expect.get("assert"), this::assertion).values().asList());
  }

  /**
   * A condition is a query over the table itself. The line end keeps a closing comment from
   * swallowing the rest.
   */
  private Optional<Assertion> assertion(Setting entry) {
    Optional<String> query =
        entry
            .text()
            .map(
                sql ->
                    QUERY.matcher(sql).lookingAt()
                        ? sql
                        : "select (" + sql + "\n) is not false from `" + table + "`");
    String subject = "assertion " + quote(entry.key()) + " of table " + quote(table);
    return query
        .flatMap(sql -> names.inputsOf(sql, entry, subject))
        .map(inputs -> new Assertion(entry.key(), query.get(), inputs));
  }

  private <T> ImmutableMap<String, T> byName(
      Setting mapping, Function<Setting, Optional<T>> reader) {
    return mapping.byName(quote(mapping.key()) + " of table " + quote(table), reader);
  }

  private static Optional<Allowance> allowance(Setting setting) {
    return setting.parsed(
        ExpectationLoader::allowance,
        Setting.cannotBe("Give a share such as 5%, or a whole number of rows."));
  }

  private static Optional<Allowance> allowance(String text) {
    return Optional.of(ALLOWANCE.matcher(text))
        .filter(Matcher::matches)
        .map(
            match ->
                new Allowance(
                    new BigDecimal(requireNonNullElse(match.group(1), match.group(2))),
                    match.group(2) != null))
        .filter(most -> !most.isPercentage() || most.amount().doubleValue() <= 100);
  }
}
