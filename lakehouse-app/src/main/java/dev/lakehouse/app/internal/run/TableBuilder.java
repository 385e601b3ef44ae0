package dev.lakehouse.app.internal.run;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.lakehouse.bronze.internal.Changes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.parallel.Background;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.gold.internal.SqlMart;
import dev.lakehouse.gold.internal.window.WindowBuild;
import dev.lakehouse.silver.internal.ContractPlan;
import dev.lakehouse.silver.internal.SilverBuild;
import dev.lakehouse.silver.internal.SilverIncrement;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does a plan's steps in Spark. A step reads the candidates of the steps before it. */
final class TableBuilder {
  private static final Logger LOG = LoggerFactory.getLogger(TableBuilder.class);
  static final String SHUFFLE_PARTITIONS = "spark.sql.shuffle.partitions";
  private static final long INPUT_BYTES_PER_PARTITION = 256L << 20;

  private final SparkSession spark;
  private final Engine engine;
  private final Intake intake;
  private final Plan plan;
  private final Workspace workspace;
  private final RunObserver observer;
  private final Consumer<String> warnings;
  private final Map<String, TableFiles> published = new ConcurrentHashMap<>();

  /** The tables that this run has staged so far. */
  private final Map<String, TableFiles> files = new ConcurrentHashMap<>();

  /** The rows that this run has added to each silver table. */
  private final Map<String, TableFiles> added = new HashMap<>();

  TableBuilder(
      Engine engine,
      Intake intake,
      Plan plan,
      Workspace workspace,
      RunObserver observer,
      Consumer<String> warnings) {
    this.engine = engine;
    this.intake = intake;
    this.plan = plan;
    this.workspace = workspace;
    this.observer = observer;
    this.warnings = warnings;
    spark = engine.spark();
  }

  /** For each of some steps that do not read each other: its table, followed by those beside it. */
  Map<Plan.Step, List<Candidate>> build(List<Plan.Step> wave) {
    if (engine.choosesPartitions()) {
      long bytes = wave.stream().mapToLong(this::bytesToRead).max().orElse(0);
      spark
          .conf()
          .set(
              SHUFFLE_PARTITIONS,
              Math.max(
                  spark.sparkContext().defaultParallelism(), bytes / INPUT_BYTES_PER_PARTITION));
    }
    if (wave.size() == 1) {
      return Maps.toMap(wave, this::build);
    }
    Map<Plan.Step, Background<List<Candidate>>> started =
        Maps.toMap(wave, step -> new Background<>(() -> build(step)));
    try {
      return ImmutableMap.copyOf(Maps.transformValues(started, Background::get));
    } finally {
      started.values().forEach(Background::close);
    }
  }

  private List<Candidate> build(Plan.Step step) {
    Table table = step.table();
    long bytes = bytesToRead(step);
    String doing =
        switch (step.action()) {
          case BUILD -> "Building ";
          case UPDATE -> "Updating ";
          case CHECK -> "Checking ";
          case ARRANGE -> "Arranging ";
        };
    LOG.info("{}{} table {}: {}", doing, table.layer(), table.name(), step.reason());
    List<Candidate> candidates;
    try (RunObserver.Activity activity =
        observer.begin(
            doing + table.name(),
            table instanceof SilverTable && !step.action().keepsRows() ? bytes : 0)) {
      SparkListener progress = reportingTo(activity);
      spark.sparkContext().addSparkListener(progress);
      try {
        candidates = candidates(step, Stopwatch.createStarted());
      } finally {
        spark.sparkContext().removeSparkListener(progress);
      }
    } catch (Exception | StackOverflowError | OutOfMemoryError e) {
      throw Failures.explain("Cannot build table " + Words.quote(table.name()), e);
    }
    for (Candidate candidate : candidates) {
      files.put(candidate.name(), candidate.staged().all());
      // An update says it only when the table has doubled its files, so that a watch does not
      // repeat it.
      if (step.action() == Plan.Action.BUILD || filesPassPowerOfTwo(candidate.name())) {
        Layouts.overPartitioning(candidate.name(), filesOf(candidate.name())).ifPresent(warnings);
      }
      Layouts.longPartitions(candidate.name(), candidate.staged()).ifPresent(warnings);
      LOG.info(
          "Built {}: {} in {}, of which {} new, {} ms",
          candidate.name(),
          Words.count(candidate.staged().rows(), "row"),
          Words.count(candidate.staged().all().files().size(), "file"),
          candidate.staged().files().files().size(),
          candidate.millis());
    }
    return candidates;
  }

  private static SparkListener reportingTo(RunObserver.Activity activity) {
    return new SparkListener() {
      @Override
      public void onTaskEnd(SparkListenerTaskEnd task) {
        activity.advance(
            task.taskMetrics() == null ? 0 : task.taskMetrics().inputMetrics().bytesRead());
      }
    };
  }

  /** Whether this run takes the number of a table's files to the next power of two, or beyond. */
  private boolean filesPassPowerOfTwo(String table) {
    Optional<TableRecord> last = plan.last(table);
    return last.isPresent()
        && Long.highestOneBit(last.get().files())
            < Long.highestOneBit(filesOf(table).files().size());
  }

  /** A source, or a table as this run would publish it. */
  Dataset<Row> read(String name) {
    if (intake.isSource(name)) {
      intake.verify(intake.files(name));
      return intake.view(name).read(spark);
    }
    return SparkTable.read(spark, filesOf(name));
  }

  /**
   * Has later steps read a table from these files, as they must once its staged ones are committed.
   */
  void use(String table, TableFiles committed) {
    files.put(table, committed);
  }

  TableFiles filesOf(String table) {
    return files.containsKey(table) ? files.get(table) : published(table);
  }

  private TableFiles published(String table) {
    return published.computeIfAbsent(
        table, name -> new TableStore(workspace.lake()).read(plan.last(name).orElseThrow()));
  }

  private List<Candidate> candidates(Plan.Step step, Stopwatch time) throws IOException {
    if (step.action().keepsRows()) {
      List<Candidate> same = new ArrayList<>();
      for (String name : step.table().outputs()) {
        same.add(unchanged(name, step, time));
      }
      return same;
    }
    if (step.table() instanceof GoldTable gold) {
      StagedTable staged =
          new SqlMart(gold)
              .stage(spark, Maps.toMap(gold.inputs(), this::read), workspace.staging());
      Measures measures = measure(gold, staged, List.of());
      return List.of(
          Candidate.of(gold.name(), step, staged, false, time.elapsed().toMillis())
              .with(measures, null, null));
    }
    return step.table() instanceof WindowTable window
        ? window(window, step, time)
        : silver((SilverTable) step.table(), step, time);
  }

  private List<Candidate> silver(SilverTable table, Plan.Step step, Stopwatch time)
      throws IOException {
    ContractPlan contract = engine.contract(table);
    SilverStep work =
        new SilverStep(
            spark,
            table,
            contract,
            intake,
            intake.changesSince(plan.published(), table),
            workspace.staging());
    SilverStep.Staged staged =
        step.action() == Plan.Action.BUILD
            ? work.build()
            : work.update(
                new SilverIncrement.Committed(
                    published(table.name()).as(table.stored(published(table.name()).schema())),
                    published(table.quarantine()),
                    requireNonNull(plan.last(table.name()).orElseThrow().account())));
    added.put(table.name(), staged.added());
    SilverBuild.Result built = staged.result();
    StagedTable rows = built.table().showing(table.contract().tableSchema().size());
    Measures measures = measure(table, rows, staged.batches());
    long millis = time.elapsed().toMillis();
    return List.of(
        Candidate.of(table.name(), step, rows, contract.isRepeatable(), millis)
            .with(measures, built.account(), null),
        Candidate.of(
            table.quarantine(), step, built.quarantine(), contract.isRepeatable(), millis));
  }

  private List<Candidate> window(WindowTable table, Plan.Step step, Stopwatch time)
      throws IOException {
    Optional<WindowAccount> last = plan.last(table.name()).map(TableRecord::window);
    Optional<WindowBuild.Committed> base =
        last.filter(any -> step.action() == Plan.Action.UPDATE)
            .map(
                account ->
                    new WindowBuild.Committed(
                        published(table.from()),
                        published(table.name()),
                        published(table.late()),
                        published(table.setAside()),
                        account));
    if (base.isEmpty()
        && last.filter(account -> account.late() > 0 || !table.showsOpen()).isPresent()) {
      warnings.accept(
          "Table "
              + Words.quote(table.name())
              + " is built anew, because "
              + step.reason()
              + ". Its late rows now count, and closed windows can change.");
    }
    WindowBuild.Result built =
        new WindowBuild(engine.stream(table, workspace.lake()), base, workspace.staging(), warnings)
            .stage(
                base.isPresent() ? requireNonNull(added.get(table.from())) : filesOf(table.from()),
                filesOf(table.from()).rows(),
                Instant.now());
    StagedTable windows = built.tables().get(0);
    StagedTable late = built.tables().get(1);
    StagedTable setAside = built.tables().get(2);
    Measures measures = measure(table, windows, List.of());
    long millis = time.elapsed().toMillis();
    return List.of(
        Candidate.of(table.name(), step, windows, false, millis)
            .with(measures, null, built.account()),
        Candidate.of(table.late(), step, late, false, millis),
        Candidate.of(table.setAside(), step, setAside, false, millis));
  }

  private Candidate unchanged(String name, Plan.Step step, Stopwatch time) throws IOException {
    TableRecord last = plan.last(name).orElseThrow();
    Arrangement arrangement = new Arrangement(step.table(), name, last, filesOf(name));
    StagedTable staged =
        arrangement.isEdited()
            ? arrangement.stage(spark, workspace.staging())
            : StagedTable.keeping(
                requireNonNull(last.version()).format(),
                filesOf(name),
                workspace.staging().resolve(name));
    Measures measures =
        name.equals(step.table().name()) ? measure(step.table(), staged, List.of()) : Measures.NONE;
    return new Candidate(
        name,
        step,
        staged,
        last.account(),
        last.window(),
        measures,
        last.basis().repeatable(),
        Optional.of(last),
        time.elapsed().toMillis());
  }

  private Measures measure(Table table, StagedTable staged, List<Measures.Batch> batches) {
    return Measures.of(
        table.expectations(), () -> SparkTable.read(spark, staged.all()), batches, Instant.now());
  }

  private long bytesToRead(Plan.Step step) {
    Table table = step.table();
    return switch (step.action()) {
      case BUILD -> table.inputs().stream().mapToLong(this::bytesOfInput).sum();
      case UPDATE -> bytesOfChanges(table);
      case CHECK -> 0;
      case ARRANGE -> published(table.name()).bytes();
    };
  }

  private long bytesOfInput(String name) {
    return intake.isSource(name) ? bytesOf(intake.files(name)) : filesOf(name).bytes();
  }

  private long bytesOfChanges(Table table) {
    if (table instanceof WindowTable window) {
      return requireNonNull(added.get(window.from())).bytes();
    }
    Changes changes = intake.changesSince(plan.published(), table);
    return bytesOf(changes.came()) + bytesOf(changes.went());
  }

  private static long bytesOf(List<BronzeFile> bronze) {
    return bronze.stream().mapToLong(BronzeFile::bytes).sum();
  }
}
