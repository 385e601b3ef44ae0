package dev.lakehouse.app.internal.running;

import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.text.Mentions;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Takes values out of the records of earlier runs. Any sentence there may quote a record, and not
 * only by the value that names its subject, so all go.
 *
 * @param goes the tables that lose their earlier versions
 * @param hasFoundAny if not, only the runs that quote one of the {@code values} lose their
 *     sentences
 */
record RunErasure(
    Map<String, SourceErasure> sources,
    Predicate<TableRecord> goes,
    boolean hasFoundAny,
    Mentions values) {
  private static final String ERASED = "Its words were removed by an erasure.";

  RunRecord withoutValues(RunRecord run) {
    Map<String, RunRecord.SourceRecord> renamed = new LinkedHashMap<>(run.sources());
    renamed.replaceAll(this::renamed);
    Map<String, TableRecord> tables = new LinkedHashMap<>(run.tables());
    tables.replaceAll((name, table) -> table.reading(table.inputs().withSources(this::renamed)));
    if (!hasFoundAny
        && Stream.concat(run.problems().stream(), run.warnings().stream()).noneMatch(values::in)) {
      return run.withSources(renamed).withTables(tables);
    }
    tables.replaceAll(
        (name, table) ->
            table.version() == null || goes.test(table) ? table.withoutValues() : table);
    return run.withSources(renamed)
        .withTables(tables)
        .withProblems(run.problems().isEmpty() ? List.of() : List.of(ERASED))
        .withWarnings(List.of())
        .withChecks(
            run.checks().stream()
                .map(
                    check ->
                        check.miss() == null
                            ? check
                            : new RunRecord.Check(
                                check.table(), check.rule(), check.blocks(), ERASED))
                .toList());
  }

  private RunRecord.SourceRecord renamed(String source, RunRecord.SourceRecord files) {
    SourceErasure erasure = sources.get(source);
    return erasure == null ? files : erasure.renamedIn(files);
  }
}
