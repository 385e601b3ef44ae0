package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Cap;
import dev.lakehouse.core.internal.pipeline.ColumnRule.Imputation;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;

/** Ties masks to all tables that they concern, and refuses those that would give wrong tables. */
final class MaskLoader {
  private MaskLoader() {}

  /** A quarantined record holds every field of its source, whichever its own table reads. */
  static List<SilverTable> apply(
      List<SilverTable> tables, List<SourceSpec> sources, MaskKey key, ConfigLocation top) {
    for (SilverTable table : tables) {
      for (ColumnRule column : table.contract().columns()) {
        check(table, column, tables, top.at(table.layer(), table.name(), "columns", column.name()));
      }
    }
    SensitiveColumns masked = SensitiveColumns.ofMasks(tables, sources);
    return tables.stream()
        .map(
            table ->
                table.sources().stream().noneMatch(masked::comeFrom)
                    ? table
                    : table.withContract(
                        table.contract().withWithholdsRecords(true).withMaskKey(key)))
        .toList();
  }

  /** Refuses each column and query that would publish the clear value of a masked column. */
  static void refuseClearValues(PipelineSpec pipeline, ConfigLocation top) {
    SensitiveColumns masked = SensitiveColumns.ofMasks(pipeline.tables(), pipeline.sources());
    for (Table table : pipeline.tables()) {
      ConfigLocation location = top.at(table.layer(), table.name());
      String subject = "table " + quote(table.name());
      if (table.hasContract()) {
        for (ColumnRule column : table.rules().orElseThrow().columns()) {
          if (column.mask().isEmpty() && masked.contains(table.name(), column.name())) {
            location
                .at("columns", column.name())
                .report(
                    "column "
                        + quote(column.name())
                        + " of "
                        + subject
                        + " is made from the clear value of a masked one, or reads the same part of the input. Give it a mask too, or sensitive: false if it gives nothing away.");
          }
        }
      } else if (!pipeline.project().sensitivity().row(table.name()).containsValue(false)) {
        for (String source : Iterables.filter(table.inputs(), masked::comeFrom)) {
          location
              .at("sql")
              .report(
                  subject
                      + " reads source "
                      + quote(source)
                      + ", where masked values are clear. Read a silver table that has the mask. Or, if its columns give nothing away, say so for each: columns: { NAME: { sensitive: false } }.");
        }
      }
    }
  }

  /** Refuses the uses of a sensitive column that put one of its values into the run log. */
  static void refuseLoggedValues(
      List<Table> tables, SensitiveColumns sensitive, ConfigLocation top) {
    for (Table table : tables) {
      ConfigLocation location = top.at(table.layer(), table.name());
      if (table instanceof WindowTable window
          && sensitive.contains(window.from(), window.window().time())) {
        refuse(location.at("window", "time"), "\"time\"", table, window.window().time());
      }
      table.expectations().both().stream()
          .flatMap(rules -> rules.maxAge().keySet().stream())
          .filter(column -> sensitive.contains(table.name(), column))
          .forEach(
              column ->
                  refuse(location.at("expect", "max_age", column), "\"max_age\"", table, column));
    }
  }

  private static void refuse(ConfigLocation location, String key, Table table, String column) {
    location.report(
        key
            + " of table "
            + quote(table.name())
            + " names the sensitive column "
            + quote(column)
            + ", and the run log would hold its newest value. Name another column.");
  }

  private static void check(
      SilverTable table, ColumnRule column, List<SilverTable> tables, ConfigLocation location) {
    String subject = "column " + quote(column.name()) + " of table " + quote(table.name());
    if (column.identifies().isPresent()
        && table.contract().expansion().orElse(null) instanceof Expansion.Unpivot unpivot
        && column.fields().limit(1).anyMatch(unpivot::supplies)) {
      location
          .at("identifies")
          .report(
              "\"identifies\" of "
                  + subject
                  + " would erase whole records for one of their cells. Mark a column that \"unpivot\" does not make.");
    }
    ColumnRule.Reference reference = column.limits().references().orElse(null);
    if (reference != null
        && tables.stream()
            .filter(parent -> parent.name().equals(reference.table()))
            .flatMap(parent -> parent.contract().named(reference.column()))
            .filter(other -> other.mask().isPresent() || column.mask().isPresent())
            .anyMatch(other -> !other.isHashed() || !column.isHashed())) {
      String advice = ", and a masked value matches only its like. Give both mask: hash.";
      location.at("references").report(subject + " refers to " + reference + advice);
    }
    column
        .mask()
        .flatMap(any -> objection(table.contract(), column))
        .ifPresent(words -> location.at("mask").report("\"mask\" of " + subject + " " + words));
  }

  private static Optional<String> objection(ContractRules rules, ColumnRule column) {
    Predicate<List<String>> isAmong =
        names -> names.stream().anyMatch(column.name()::equalsIgnoreCase);
    if (!column.type().equals(DataTypes.StringType) && !column.type().equals(DataTypes.NullType)) {
      return Optional.of("gives text. Make its type string.");
    }
    if (isAmong.test(rules.order())) {
      return Optional.of(
          "would change the order of a key's records. Order them by another column.");
    }
    if (!column.isHashed()
        && (isAmong.test(rules.key()) || column.limits().references().isPresent())) {
      return Optional.of(
          "makes different values equal, so it suits no key and no reference. Use mask: hash.");
    }
    if (!column.isHashed()
        && rules.columns().stream()
            .flatMap(
                other ->
                    Stream.concat(
                        other.cap().map(Cap::by).stream(),
                        other.impute().map(Imputation::by).stream()))
            .anyMatch(isAmong)) {
      return Optional.of(
          "makes different values equal, so \"cap\" and \"impute\" cannot group by it. Use mask: hash.");
    }
    if (column.impute().isPresent()) {
      return Optional.of(
          "does not go with \"impute\", which would fill in an unmasked value. Use \"backfill\".");
    }
    return column
        .sensitive()
        .filter(is -> !is)
        .map(any -> "makes it sensitive. Remove sensitive: false.");
  }
}
