package dev.lakehouse.app.internal.report;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.reading.LakeView;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.ColumnFlow;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.text.Secrets;
import dev.lakehouse.core.internal.text.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What a table is for, and how it is made.
 *
 * @param sql empty for a table that no query of the user's makes
 * @param columns each with its description and with where it comes from
 */
record Definition(String description, String sql, Grid columns) {
  private static final int MOST_COLUMNS = 250;
  private static final int MOST_ORIGINS = 8;
  private static final int LONGEST_SQL = 20_000;

  static Definition of(
      Table table, PipelineSpec pipeline, ShownRun run, Supplier<SqlAnalyzer> analyzer) {
    Descriptions described = pipeline.project().descriptionsOf(table.name());
    Map<String, String> origins =
        table
            .withContract()
            .map(silver -> fieldsOf(silver, pipeline))
            .orElseGet(() -> originsOf(table, run.lake(), analyzer));
    List<List<Cell>> rows =
        origins.entrySet().stream()
            .limit(MOST_COLUMNS)
            .map(
                column ->
                    List.of(
                        Cell.value(column.getKey()),
                        Cell.text(Secrets.hide(column.getValue())),
                        Cell.text(
                            described
                                .of(column.getKey())
                                .map(text -> CharMatcher.whitespace().collapseFrom(text, ' '))
                                .orElse(""))))
            .toList();
    return new Definition(
        described.table().orElse(""),
        Words.clip(
            Secrets.hide(pipeline.project().asWritten(table.shownSql().orElse(""))).strip(),
            LONGEST_SQL),
        Grid.of(List.of("column", "comes from", "description"), rows));
  }

  private static Map<String, String> fieldsOf(SilverTable table, PipelineSpec pipeline) {
    String source = table.sources().size() == 1 ? table.sources().get(0) + "." : "";
    Map<String, String> origins = new LinkedHashMap<>();
    for (ColumnRule column : table.contract().columns()) {
      Stream<String> fields =
          column.reading().stream()
              .flatMap(reading -> reading.from().stream())
              .map(field -> source + field);
      origins.put(
          column.name(),
          Stream.concat(
                  fields,
                  column.sql().or(column::backfill).stream().map(pipeline.project()::asWritten))
              .map(text -> CharMatcher.whitespace().trimAndCollapseFrom(text, ' '))
              .collect(joining(", or else ")));
    }
    return origins;
  }

  private static Map<String, String> originsOf(
      Table table, LakeView lake, Supplier<SqlAnalyzer> analyzer) {
    Map<String, String> origins = new LinkedHashMap<>();
    try {
      Stream.of(lake.schema(table.name()).fieldNames()).forEach(column -> origins.put(column, ""));
      SetMultimap<String, String> flow =
          ColumnFlow.of(
              table.parsed(),
              Maps.toMap(
                  table.inputs(), input -> ColumnFlow.mark(input, lake.schema(input), any -> true)),
              analyzer.get(),
              /* followsCounts= */ true);
      origins.replaceAll(
          (column, none) ->
              flow.get(column).stream()
                  .limit(MOST_ORIGINS)
                  .collect(joining(", ", "", flow.get(column).size() > MOST_ORIGINS ? ", …" : "")));
    } catch (SqlProblem | LakehouseException unknown) {
      // The query may have been edited since the run, or use a function that only the session which
      // ran it has.
    }
    return origins;
  }
}
