package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Expectations.Allowance;
import dev.lakehouse.core.internal.pipeline.Expectations.Assertion;
import dev.lakehouse.core.internal.pipeline.Expectations.Rules;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Loads a table's {@code expect}, and the checks in the {@code key} and the {@code columns} of a
 * gold table.
 */
record ExpectationLoader(String table, boolean hasQuarantine, TableNames names, SharedSql shared) {

  private static final Pattern ALLOWANCE =
      Pattern.compile("([0-9]{1,18})|([0-9]{1,3}(?:\\.[0-9]{1,9})?) ?%");
  private static final Pattern QUERY =
      Pattern.compile("(?is)\\s*+(?:--[^\\n]*+\\s*+)*+(?:select|with|from)\\b");

  Expectations load(Section whole) {
    return load(whole.get("expect"), ImmutableList.of(), ImmutableMap.of(), List.of());
  }

  Expectations load(Section whole, List<Section> columns) {
    Map<String, ColumnRule.Limits> checked = new LinkedHashMap<>();
    List<Assertion> references = new ArrayList<>();
    for (Section column : columns) {
      ColumnRule.Limits limits = ContractLoader.limits(column, names::parentOf);
      if (!limits.equals(ColumnRule.Limits.NONE)) {
        checked.put(column.whole().key(), limits);
      }
      if (!limits.equals(ColumnRule.Limits.NONE) && TableNames.isView(whole.whole())) {
        column
            .whole()
            .refuse(
                "has a check, and a view has no rows of its own to check. Remove view: true, or move the check to a table that reads the view.");
      }
      limits
          .references()
          .ifPresent(parent -> references.add(reference(column.whole().key(), parent)));
    }
    return load(
        whole.get("expect"), whole.get("key").texts(), ImmutableMap.copyOf(checked), references);
  }

  private Expectations load(
      Setting setting,
      ImmutableList<String> key,
      ImmutableMap<String, ColumnRule.Limits> columns,
      List<Assertion> references) {
    Section expect = setting.section("the expectations of table " + quote(table));
    Section warn = expect.get("warn").section("the warnings of table " + quote(table));
    Rules blocking = rules(expect, references);
    Rules warning = rules(warn, List.of());
    String uses =
        Stream.of(blocking, warning)
            .flatMap(rules -> rules.assertions().stream())
            .map(each -> each.scope().digest())
            .collect(joining());
    String checks = key.isEmpty() && columns.isEmpty() ? "" : key + "" + columns;
    return new Expectations(
        blocking, warning, CheckedSql.hash(setting.canonical() + uses + checks), key, columns);
  }

  private Assertion reference(String column, ColumnRule.Reference parent) {
    List<String> reads = List.of(table, parent.table());
    return new Assertion(
        column,
        "table " + SqlTypes.identifier(parent.table()),
        shared.stored(reads),
        shared.scopeOf(List.of(), reads),
        Optional.empty(),
        Optional.of(parent));
  }

  private Rules rules(Section expect, List<Assertion> references) {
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
        ImmutableList.copyOf(
            Iterables.concat(references, byName(expect.get("assert"), this::assertion).values())));
  }

  /**
   * A condition is a query over the table itself. The line end keeps a closing comment from
   * swallowing the rest.
   */
  private Optional<Assertion> assertion(Setting entry) {
    Optional<String> text = entry.text();
    Optional<String> condition =
        text.filter(sql -> !QUERY.matcher(sql).lookingAt()).map(sql -> "(" + sql + "\n)");
    String from = " from `" + table + "`";
    Optional<String> query =
        condition.map(sql -> "select " + sql + " is not false" + from).or(() -> text);
    String subject = "assertion " + quote(entry.key()) + " of table " + quote(table);
    return query
        .flatMap(sql -> shared.readsOf(sql, entry, subject))
        .map(
            reads ->
                new Assertion(
                    entry.key(),
                    query.get(),
                    shared.stored(reads),
                    shared.scopeOf(List.of(query.get()), reads),
                    condition.map(sql -> "select *" + from + " where not " + sql),
                    Optional.empty()));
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
