package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.bronze.internal.Arrival;
import dev.lakehouse.bronze.internal.Changes;
import dev.lakehouse.bronze.internal.Inbox;
import dev.lakehouse.bronze.internal.Integrity;
import dev.lakehouse.bronze.internal.Landing;
import dev.lakehouse.bronze.internal.Ledger;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.SourceRecord;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Source;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;

/** Lands every source of a pipeline on a thread of its own, so that Spark can start meanwhile. */
final class Intake implements AutoCloseable {
  private final ImmutableMap<String, Landing> landings;
  private final FutureTask<Boolean> staging;
  private final Thread thread;
  private final Crews crews;
  private final SensitiveColumns sensitive;
  private final Set<Path> verified = new HashSet<>();

  private Intake(
      ImmutableMap<String, Landing> landings,
      SensitiveColumns sensitive,
      Path folder,
      Crews crews,
      RunObserver observer) {
    this.sensitive = sensitive;
    this.landings = landings;
    this.crews = crews;
    staging = new FutureTask<>(() -> stage(folder, observer));
    thread = new Thread(staging, "lakehouse-landing");
  }

  /** Lists the input, and throws if it is missing. */
  static Intake list(Pipeline pipeline, Lake lake, Crews crews, RunObserver observer) {
    return new Intake(
        pipeline.sources().stream()
            .collect(
                toImmutableMap(
                    Source::name, source -> new Landing(source, lake, Set.of(pipeline.file())))),
        pipeline.sensitiveColumns(),
        lake.staging().resolve("_bronze"),
        crews,
        observer);
  }

  /**
   * The sources as a run had them, to build its tables again. It takes in nothing, and must not be
   * committed.
   */
  static Intake asOf(RunRecord run, Pipeline pipeline, Lake lake, Crews crews) {
    return new Intake(
        pipeline.sources().stream()
            .collect(toImmutableMap(Source::name, source -> Landing.asOf(run, source, lake))),
        pipeline.sensitiveColumns(),
        lake.staging().resolve("_bronze"),
        crews,
        RunObserver.SILENT);
  }

  /** Equal for two listings of an input that has not changed. */
  static Map<String, Map<String, String>> stamps(Pipeline pipeline, Lake lake) {
    return pipeline.sources().stream()
        .collect(
            toImmutableMap(
                Source::name,
                source -> Inbox.stamps(source, Set.of(pipeline.file(), lake.root()))));
  }

  List<Arrival> arrivals() {
    return landings.values().stream()
        .flatMap(landing -> landing.arrivals().stream())
        .sorted(Arrival.ORDER)
        .toList();
  }

  void takeOnly(Predicate<Arrival> taken) {
    landings.values().forEach(landing -> landing.takeOnly(taken));
  }

  /** Whether tables will surely be rebuilt. Ask before {@link #begin}. */
  boolean bringsNewContentTo(List<Table> tables) {
    return tables.stream()
        .flatMap(table -> table.inputs().stream())
        .filter(landings::containsKey)
        .anyMatch(source -> landing(source).bringsNewContent());
  }

  void begin() {
    thread.start();
  }

  /** Returns once every file is staged. The methods below need that. */
  void await() throws IOException {
    Workers.await(staging);
  }

  /**
   * In place of {@link #begin} and {@link #await}: reads the new files where they lie, and writes
   * nothing.
   */
  void preview() throws IOException {
    for (Landing landing : landings.values()) {
      landing.preview(crews.landing());
    }
  }

  List<String> warnings() {
    return landings.values().stream().flatMap(landing -> landing.warnings().stream()).toList();
  }

  List<String> problems() {
    return landings.values().stream().flatMap(landing -> landing.problems().stream()).toList();
  }

  List<String> sourcesThatLostFilesOf(RunRecord run) {
    return landings.values().stream()
        .filter(landing -> landing.hasLostFilesOf(run))
        .map(Landing::name)
        .toList();
  }

  List<String> differencesFrom(Ledger earlier, String source) {
    return landing(source).differencesFrom(earlier);
  }

  List<BronzeFile> files(String source) {
    return landing(source).files();
  }

  /** A table's files, in the order in which they rank. */
  List<BronzeFile> files(SilverTable table) {
    return Changes.inRankOrder(table.inputs().stream().flatMap(source -> files(source).stream()));
  }

  Changes changesSince(Optional<RunRecord> run, String source) {
    return landing(source).changesSince(run.map(earlier -> earlier.sources().get(source)));
  }

  Changes changesSince(Optional<RunRecord> run, Table silver) {
    return Changes.of(silver.inputs().stream().map(source -> changesSince(run, source)).toList());
  }

  /** The records in the files that an earlier run did not have. */
  long recordsSince(Optional<RunRecord> run) {
    return landings.keySet().stream()
        .flatMap(source -> changesSince(run, source).came().stream())
        .mapToLong(file -> file.survey().records())
        .sum();
  }

  /** Throws if a copy that an earlier run made is not as it landed. */
  synchronized void verify(List<BronzeFile> files) {
    List<String> problems =
        damageIn(
            files.stream()
                .filter(
                    file ->
                        landings.values().stream().noneMatch(landing -> landing.hasCopied(file))
                            && verified.add(file.copy()))
                .toList());
    if (!problems.isEmpty()) {
      throw LakehouseException.failed(String.join("\n", problems));
    }
  }

  /** A sentence for each of the files whose copy is missing or damaged. */
  List<String> damageIn(List<BronzeFile> files) {
    try {
      return Integrity.problems(files, crews.hashing());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A sentence for each column that a file cannot supply to a table of the plan. */
  List<String> bindingProblems(Plan plan, Consumer<String> warnings) {
    List<String> problems = new ArrayList<>();
    for (Plan.Step step : plan.steps()) {
      if (step.table() instanceof SilverTable table) {
        SourceScan scan = scan(table, files(table));
        boolean isSensitive = table.inputs().stream().anyMatch(sensitive::comeFrom);
        boolean isRedefined =
            !plan.last(table.name())
                .map(last -> last.basis().definition())
                .equals(Optional.of(step.definition()));
        scan.bindingWarnings(
                isRedefined ? files(table) : changesSince(plan.published(), table).came(),
                isSensitive)
            .forEach(warnings);
        (isSensitive ? scan.bindingProblemsWithoutValues() : scan.bindingProblems())
            .forEach(
                problem ->
                    problems.add("Table " + Words.quote(table.name()) + " is blocked. " + problem));
      }
    }
    return problems;
  }

  boolean isSource(String name) {
    return landings.containsKey(name);
  }

  /** The columns that a contract reads from some files. */
  static SourceScan scan(SilverTable table, List<BronzeFile> files) {
    List<WantedColumn> columns = new ArrayList<>();
    for (ColumnRule column : table.contract().columns()) {
      if (column.reading().isPresent()) {
        ColumnRule.Reading reading = column.reading().get();
        columns.add(
            new WantedColumn(
                column.name(),
                reading.from(),
                reading.mayBeAbsent(),
                needs(column.type(), reading)));
      }
    }
    return SourceScan.of(files, columns);
  }

  SourceScan view(String source) {
    return landing(source).view();
  }

  Map<String, SourceRecord> summaries() {
    return ImmutableMap.copyOf(Maps.transformValues(landings, Landing::summary));
  }

  void commit() throws IOException {
    for (Landing landing : landings.values()) {
      landing.commit();
    }
  }

  /** Stops the landing if it is still under way, so that its folder can be cleared. */
  @Override
  public void close() {
    thread.interrupt();
    Uninterruptibles.joinUninterruptibly(thread);
  }

  private static WantedColumn.Needs needs(DataType type, ColumnRule.Reading reading) {
    if (reading.parser().isPresent()
        || reading.format().isPresent()
        || reading.decimal().isPresent()) {
      return WantedColumn.Needs.NOTHING;
    }
    if (type instanceof NumericType) {
      return type instanceof IntegralType
          ? WantedColumn.Needs.THOUSANDS_MARK
          : WantedColumn.Needs.DECIMAL_MARK;
    }
    return type instanceof DatetimeType
        ? WantedColumn.Needs.DATE_ORDER
        : WantedColumn.Needs.NOTHING;
  }

  private Landing landing(String source) {
    return requireNonNull(landings.get(source));
  }

  private boolean stage(Path folder, RunObserver observer) throws IOException {
    for (Landing landing : landings.values()) {
      long bytes = landing.bytesToStage();
      try (RunObserver.Activity activity =
          (bytes > 0 ? observer : RunObserver.SILENT).begin("Landing " + landing.name(), bytes)) {
        landing.stage(folder.resolve(landing.name()), crews.landing(), activity::advance);
      }
    }
    return true;
  }
}
