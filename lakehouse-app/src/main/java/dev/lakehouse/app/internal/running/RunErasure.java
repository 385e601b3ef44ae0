package dev.lakehouse.app.internal.running;

import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.Check;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.text.Mentions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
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

  RunRecord withoutValues(RunRecord original) {
    RunRecord run =
        withSources(
            original,
            (name, files) ->
                sources.containsKey(name) ? sources.get(name).renamedIn(files) : files);
    if (!hasFoundAny
        && Stream.concat(run.problems().stream(), run.warnings().stream()).noneMatch(values::in)) {
      return run;
    }
    Map<String, TableRecord> tables = new LinkedHashMap<>(run.tables());
    tables.replaceAll(
        (name, table) ->
            table.version() == null || goes.test(table) ? table.withoutValues() : table);
    List<Check> checks = new ArrayList<>(run.checks());
    checks.replaceAll(
        check ->
            check.miss() == null
                ? check
                : new Check(check.table(), check.rule(), check.blocks(), ERASED));
    return run.withTables(tables)
        .withProblems(run.problems().isEmpty() ? List.of() : List.of(ERASED))
        .withWarnings(List.of())
        .withChecks(checks);
  }

  /** Edits the files of each source, as the run has them and as its tables have read them. */
  static RunRecord withSources(RunRecord run, BiFunction<String, SourceRecord, SourceRecord> edit) {
    Map<String, SourceRecord> sources = new LinkedHashMap<>(run.sources());
    sources.replaceAll(edit);
    Map<String, TableRecord> tables = new LinkedHashMap<>(run.tables());
    tables.replaceAll((name, table) -> table.withInputs(table.inputs().withSources(edit)));
    return run.withSources(sources).withTables(tables);
  }
}
