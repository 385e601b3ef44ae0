package dev.lakehouse.app.internal.running;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.bronze.internal.landing.SourceErasure;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.TableFiles;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/**
 * Builds stale tables anew for an erasure, each from the input versions that it records. To bring
 * them up to date instead would publish what was blocked, or not selected. An earlier version of an
 * input is built again too, if the erasure deletes it or it is gone.
 */
final class StaleRebuild implements AutoCloseable {
  private final Engine engine;
  private final Lake lake;
  private final RunRecord last;
  private final Set<String> rebuilt;
  private final Map<String, SourceErasure> erasures;
  private final Map<List<Object>, Execution> built = new HashMap<>();

  /**
   * The tables are staged by an engine of its own, since a window's stream keeps the first folder
   * that it is given.
   *
   * @param rebuilt the tables that lose their versions
   * @param erasures those whose new copies are still staged
   */
  StaleRebuild(
      Engine engine,
      Lake lake,
      RunRecord last,
      Set<String> rebuilt,
      Map<String, SourceErasure> erasures) {
    this.engine = engine.in(engine.pipeline());
    this.lake = lake;
    this.last = last;
    this.rebuilt = rebuilt;
    this.erasures = erasures;
  }

  /** Stages a table of the last published run. */
  Execution stage(Table table) throws IOException {
    return stage(table, Optional.ofNullable(last.tables().get(table.name())));
  }

  private Execution stage(Table table, Optional<TableRecord> version) throws IOException {
    List<Object> key = List.of(table.name(), version.map(TableRecord::builtInRun));
    if (built.containsKey(key)) {
      return built.get(key);
    }
    InputVersions read = version.map(TableRecord::inputs).orElse(InputVersions.NONE);
    RunRecord then =
        last.withSources(
            ImmutableMap.<String, RunRecord.SourceRecord>builder()
                .putAll(last.sources())
                .putAll(read.sources())
                .buildKeepingLast());
    Lake scratch =
        new Scratch(lake, lake.staging().resolve("_" + UUID.randomUUID())).make(engine.pipeline());
    try (Ingestion sources = Rebuild.sourcesOf(then, engine, scratch, erasures)) {
      Plan plan = Rebuild.planOf(sources, last, Set.of(table.name()));
      Plan own = plan.withSteps(plan.stepOf(table).stream().toList());
      Execution execution = new Execution(sources, own, Execution.Policy.FORCE);
      for (String input : table.inputs()) {
        if (!plan.isSource(input)) {
          execution.use(input, filesOf(input, Optional.ofNullable(read.tables().get(input))));
        }
      }
      built.put(key, execution.stage(any -> {}));
      return execution;
    }
  }

  /**
   * The published version stands in for one that cannot be built again, because its definition has
   * changed.
   */
  private TableFiles filesOf(String name, Optional<Long> builtInRun) throws IOException {
    Table writer = engine.pipeline().writerOf(name).orElseThrow();
    Optional<TableRecord> published = Optional.ofNullable(last.tables().get(name));
    Optional<TableRecord> read =
        builtInRun.equals(published.map(TableRecord::builtInRun))
            ? published
            : builtInRun.flatMap(lake.runs()::find).map(run -> run.tables().get(name));
    Optional<TableFiles> stored =
        read.filter(any -> !rebuilt.contains(writer.name())).flatMap(new TableStore(lake)::find);
    if (stored.isPresent()) {
      return stored.get();
    }
    Optional<String> definition = published.map(table -> table.basis().definition());
    return stage(
            writer,
            read.filter(table -> definition.equals(Optional.of(table.basis().definition())))
                .or(() -> published))
        .filesOf(name);
  }

  @Override
  public void close() {
    engine.close();
  }
}
