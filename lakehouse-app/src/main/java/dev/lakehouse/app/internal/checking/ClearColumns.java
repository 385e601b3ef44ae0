package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Functions;
import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.ColumnFlow;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import org.apache.spark.sql.types.StructType;

/**
 * Refuses the gold columns that would give a hidden value away: one that is taken from a source
 * with masked fields, and a sensitive one with {@code max_age}. It takes Spark's analyzer to tell.
 */
final class ClearColumns {
  private ClearColumns() {}

  static void check(
      PipelineSpec pipeline,
      Map<String, StructType> schemas,
      SqlAnalyzer analyzer,
      ConfigLocation top) {
    SensitiveColumns masked = SensitiveColumns.ofMasks(pipeline.tables(), pipeline.sources());
    Redaction redaction =
        new Redaction(pipeline, Functions.forMap(schemas), () -> analyzer, Optional.empty());
    for (Table table : pipeline.tables()) {
      // A table without a schema has a mistake, or reads a source that has not landed.
      if (table.shownSql().isEmpty() || !schemas.containsKey(table.name())) {
        continue;
      }
      ConfigLocation location = top.at(table.layer(), table.name());
      if (table.inputs().stream().anyMatch(masked::comeFrom)) {
        for (String column : madeFromFields(table, masked, schemas, analyzer)) {
          if (pipeline.project().isSensitive(table.name(), column).orElse(true)) {
            location
                .at("sql")
                .report(
                    subject(table, column)
                        + " comes from a source, where masked values are clear. Read a silver table that has the mask, or give the column sensitive: false if it gives nothing away.");
          }
        }
      }
      for (String column : aged(table)) {
        if (SqlTypes.indexOf(schemas.get(table.name()), column).isPresent()
            && redaction.hides(table.name(), column)) {
          location
              .at("expect", "max_age", column)
              .report(
                  subject(table, column)
                      + " is sensitive, and with \"max_age\" the run log would hold its newest value. Name another column, or give this one sensitive: false.");
        }
      }
    }
  }

  /** The table's columns that are made from the fields of a source with masks. */
  private static Set<String> madeFromFields(
      Table table, SensitiveColumns masked, Map<String, StructType> schemas, SqlAnalyzer analyzer) {
    BiPredicate<String, String> marked =
        (input, column) -> masked.comeFrom(input) && !RecordColumns.TRACE.contains(column);
    try {
      Map<String, StructType> inputs =
          ColumnFlow.mark(table.inputs(), Functions.forMap(schemas), marked);
      return ColumnFlow.of(table.parsed(), inputs, analyzer, /* followsCounts= */ false).keySet();
    } catch (SqlProblem cannotTell) {
      return ImmutableSet.copyOf(requireNonNull(schemas.get(table.name())).fieldNames());
    }
  }

  private static List<String> aged(Table table) {
    return table.expectations().both().stream()
        .flatMap(rules -> rules.maxAge().keySet().stream())
        .toList();
  }

  private static String subject(Table table, String column) {
    return "column " + quote(column) + " of table " + quote(table.name());
  }
}
