package dev.lakehouse.app.internal.planning;

import static com.google.common.collect.ImmutableMap.toImmutableMap;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.app.internal.migration.Revisions;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Operation;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.testing.TestFiles;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** A lake made of values, which a test changes before it plans. */
abstract class PlannedLake {
  static final String YAML =
      """
      pipeline: shop
      bronze:
        raw: { files: data }
        other: { files: other }
      silver:
        sales:
          from: raw
          columns: { id: string, at: timestamp, price: { type: double, min: 0 } }
          expect: { min_rows: 1 }
        items:
          from: other
          columns: { id: string, price: { type: double, max: 9 } }
          key: id
      gold:
        hourly:
          from: sales
          window: { time: at, size: 1h, watermark: 1h }
          aggregates: { n: count(*) }
        both: { sql: select count(*) n from sales join items using (id) }
        top: { sql: select n from both order by n }
        lines: { sql: select count(*) n from raw }
      """;

  /** A letter names a file, and a digit is the run that landed it. */
  private record File(String name, long run, String sha256, long bytes, long records)
      implements Segment {
    @Override
    public String source() {
      return "raw";
    }

    @Override
    public long number() {
      return run;
    }

    @Override
    public Instant landed() {
      return Instant.EPOCH;
    }

    @Override
    public Map<String, String> constants() {
      return Map.of();
    }
  }

  @TempDir Path folder;
  String published = YAML;
  String yaml = YAML;
  final Map<String, String> files = new HashMap<>(Map.of("raw", "a1 b2", "other", "a1 b2"));
  Set<String> incomplete = Set.of();
  Set<String> superseded = Set.of();
  RowAccount account = RowAccount.NONE;
  boolean repeatable = true;
  boolean known = true;
  Map<String, String> obstacles;
  int revision = Revisions.CURRENT;
  final Map<String, Externals> externals = new HashMap<>();
  Instant now = Instant.parse("2025-03-01T23:00:00Z");

  UnaryOperator<Map<String, TableRecord>> behind = tables -> Map.of();
  Optional<TableRecord> earlierSales = Optional.empty();
  private final LakeState.History history =
      new LakeState.History() {
        @Override
        public SegmentChanges segmentsSince(String source, SourceRecord earlier) {
          return changes(earlier.content(), files.get(source));
        }

        @Override
        public Optional<TableRecord> table(String name, long builtInRun) {
          return earlierSales;
        }

        @Override
        public String releaseOf(long run) {
          return "0.2.0";
        }
      };

  static Map<String, String> steps(Plan plan) {
    return plan.steps().stream()
        .collect(
            toImmutableMap(
                entry -> entry.table().name(),
                entry -> entry.step().action() + ": " + entry.step().reason()));
  }

  Plan plan(boolean fullRefresh) {
    Map<String, SourceRecord> sources = Maps.toMap(files.keySet(), source -> source("a1 b2"));
    Plan first =
        Planner.plan(
            pipeline(published),
            new LakeState(
                Optional.empty(),
                sources,
                Maps.toMap(files.keySet(), source -> changes("a1 b2")),
                Set.of(),
                Set.of(),
                now,
                history),
            RunRequest.NONE);
    Map<String, TableRecord> tables = new HashMap<>();
    first
        .steps()
        .forEach(
            step ->
                step.table().outputs().forEach(name -> tables.put(name, record(step, sources))));
    tables.putAll(behind.apply(tables));
    RunRecord run =
        new RunRecord(
            2,
            "shop",
            "",
            Operation.RUN,
            RunRecord.Status.PUBLISHED,
            null,
            "",
            0,
            null,
            sources,
            tables,
            Map.of(),
            List.of(),
            List.of(),
            List.of(),
            null,
            List.of());
    return Planner.plan(
        pipeline(yaml), state(Optional.of(run)), fullRefresh ? RunRequest.FULL : RunRequest.NONE);
  }

  private TableRecord record(Plan.Entry step, Map<String, SourceRecord> sources) {
    Hashes hashes = step.hashes();
    Table table = step.table();
    RunRecord.Basis basis =
        new RunRecord.Basis(
            hashes.definition(),
            hashes.fingerprint(),
            hashes.expectations(),
            repeatable,
            table.storage().layout().arrangement(),
            table.traced(),
            revision,
            obstacles,
            null,
            externals.get(table.name()));
    return new TableRecord(
        null,
        basis,
        new InputVersions(
            Maps.filterKeys(sources, table.inputs()::contains),
            Maps.toMap(Sets.difference(Set.copyOf(table.inputs()), sources.keySet()), any -> 2L)),
        2,
        null,
        0,
        0,
        0,
        0,
        table.hasContract() ? account : null,
        null,
        Map.of());
  }

  LakeState state(Optional<RunRecord> last) {
    return new LakeState(
        last,
        Maps.transformValues(files, PlannedLake::source),
        Maps.transformValues(files, this::changes),
        incomplete,
        superseded,
        now,
        history);
  }

  static SourceRecord source(String content) {
    return new SourceRecord(0, 0, "", content, List.of(), Map.of(), 0);
  }

  private SegmentChanges changes(String now) {
    return changes("a1 b2", now);
  }

  private SegmentChanges changes(String then, String now) {
    List<Segment> before = segments(then);
    List<Segment> current = segments(now);
    return new SegmentChanges(
        current,
        current.stream().filter(before::contains).toList(),
        current.stream().filter(file -> !before.contains(file)).toList(),
        before.stream().filter(file -> !current.contains(file)).toList(),
        known);
  }

  private static List<Segment> segments(String names) {
    return Stream.of(names.split(" "))
        .<Segment>map(
            name -> new File(name.substring(0, 1), Long.parseLong(name.substring(1)), name, 1, 1))
        .toList();
  }

  PipelineSpec pipeline(String text) {
    PipelineFile file = TestFiles.pipeline(folder, text);
    file.inspect().throwIfAnyMistake();
    return file.pipeline();
  }
}
