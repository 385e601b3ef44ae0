package dev.lakehouse.app.internal.running;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Builds stale tables anew for an erasure, each from the input versions that it records. To bring
 * them up to date instead would publish what was blocked, or not selected. An earlier version of an
 * input is built again too, as its table is defined now, if the erasure deletes it or it is gone.
 *
 * @param built the versions that are staged so far
 */
record StaleRebuild(Rebuild rebuild, Engine engine, Map<List<Object>, Execution> built) {
  /** Stages a table of the last published run. */
  Execution stage(Table table) throws IOException {
    return stage(table, published(table.name()));
  }

  /** The published version stands in for one whose files no longer fit the table. */
  private Execution stage(Table table, Optional<TableRecord> version) throws IOException {
    InputVersions read = version.map(TableRecord::inputs).orElse(InputVersions.NONE);
    List<Object> key = List.of(table.name(), read);
    if (built.containsKey(key)) {
      return built.get(key);
    }
    Map<String, RunRecord.SourceRecord> files = new LinkedHashMap<>(rebuild.last().sources());
    files.putAll(read.sources());
    RunRecord then = rebuild.last().withSources(files);
    Ingestion landed = Ingestion.asOf(then, engine, rebuild.lake());
    Ingestion sources = Ingestion.asOf(then, engine, rebuild.scratch(), rebuild.erasures());
    Plan plan = rebuild.planOf(sources, Set.of(table.name())).only(Set.of(table.name()));
    if (!version.equals(published(table.name()))) {
      sources.checkColumns(plan, any -> {});
      if (sources.holds().isStopped() || !landed.sourcesThatLostFilesOf(then).isEmpty()) {
        return stage(table);
      }
    }
    landed.requireFilesOf(then);
    Execution execution = new Execution(sources, plan, Execution.Policy.FORCE);
    for (String input : table.inputs()) {
      if (!plan.isSource(input)) {
        execution.use(input, filesOf(input, Optional.ofNullable(read.tables().get(input))));
      }
    }
    built.put(key, execution.stage(any -> {}));
    return execution;
  }

  private TableFiles filesOf(String name, Optional<Long> builtInRun) throws IOException {
    Table writer = engine.pipeline().writerOf(name).orElseThrow();
    Optional<TableRecord> read =
        builtInRun.equals(published(name).map(TableRecord::builtInRun))
            ? published(name)
            : builtInRun.flatMap(rebuild.lake().runs()::find).map(run -> run.tables().get(name));
    Optional<TableFiles> stored =
        read.filter(any -> !rebuild.tables().contains(writer.name()))
            .flatMap(new TableStore(rebuild.lake())::find);
    return stored.isPresent()
        ? stored.get()
        : stage(writer, read.or(() -> published(name))).filesOf(name);
  }

  private Optional<TableRecord> published(String table) {
    return Optional.ofNullable(rebuild.last().tables().get(table));
  }
}
