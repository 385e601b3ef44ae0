package dev.lakehouse.gold.internal.window;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.lake.WindowAccount;
import dev.lakehouse.core.internal.lake.WindowAccount.Position;
import dev.lakehouse.core.internal.parallel.Background;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Stages a window table and the two beside it, from one batch of its source's rows. */
public final class WindowBuild {
  /** The tables as a run published them. */
  public record Committed(
      TableFiles source,
      TableFiles table,
      TableFiles late,
      TableFiles setAside,
      WindowAccount account) {}

  /**
   * The three staged tables, in the order of the table's outputs, and an account that has been
   * verified.
   */
  public record Result(List<StagedTable> tables, WindowAccount account) {}

  private final WindowStream stream;
  private final SparkSession spark;
  private final WindowQuery query;
  private final WindowTable table;
  private final Optional<Committed> base;
  private final Optional<WindowAccount> last;
  private final Position position;
  private final Path staging;
  private final Consumer<String> warnings;

  /** Without a {@code base} there is no watermark yet, and so no row is late. */
  public WindowBuild(
      WindowStream stream, Optional<Committed> base, Path staging, Consumer<String> warnings) {
    this.stream = stream;
    this.base = base;
    this.staging = staging;
    this.warnings = warnings;
    spark = stream.spark();
    query = stream.windows();
    table = query.table();
    last = base.map(Committed::account);
    position = last.map(WindowAccount::position).orElse(Position.START);
  }

  /**
   * Takes the batch.
   *
   * @param added the source's new rows
   * @param accepted the rows that the source has with them
   */
  public Result stage(TableFiles added, long accepted, Instant now) throws IOException {
    Dataset<Row> rows = traced(added);
    long from = watermarkAt(position.clock());
    Clock clock = new Clock(table.window(), now);
    TimeSurvey times = TimeSurvey.of(rows, query.time(), clock, from);
    Clock.Verdict verdict = clock.judge(times.files(), position.clock(), position.unconfirmed());
    ExcludedRows excluded = new ExcludedRows(query, from, clock.latest(), verdict.wrong());

    StagedTable newSetAside =
        times.hasImpossibleTimes() || !verdict.wrong().isEmpty()
            ? stageExcluded(table.setAside(), excluded.setAside(rows))
            : noStrays(table.setAside());

    long size = added.rows() - times.lateRows() - newSetAside.rows();
    TableSink sink =
        new TableSink(spark, query.schema(), table.storage(), staging.resolve(table.name()));
    StagedTable late;
    Optional<Counting.Counted> counted = Optional.empty();
    try (Background<StagedTable> lateRows =
        new Background<>(() -> stageLate(times, excluded, rows))) {
      if (size != 0) {
        Dataset<Row> counting = excluded.counted(rows).select(query.used());
        long to = watermarkAt(verdict.clock());
        counted = Optional.of(count(new Counting.Batch(counting, size, from, to), sink));
      }
      late = lateRows.get();
    }
    StagedTable windows = stageWindows(counted.map(Counting.Counted::files), sink);
    StagedTable setAside = append(base.map(Committed::setAside), newSetAside);

    Position next = counted.map(done -> after(done, verdict)).orElse(position);
    WindowAccount account =
        new WindowAccount(
            accepted,
            windowedRows(counted),
            late.rows(),
            setAside.rows(),
            openWindows(counted),
            next.clock() == null ? null : Clock.instant(watermarkAt(next.clock())).toString(),
            batch(added.rows(), times.lateRows(), newSetAside.rows(), counted),
            next);
    account.verify(table.name());
    if (newSetAside.rows() > 0) {
      warnOfSetAside(newSetAside.rows());
    }
    if (counted.isPresent()) {
      stream.checkpoint().stamp(counted.get().checkpoint());
    }
    return new Result(List.of(windows, late, setAside), account);
  }

  private void warnOfSetAside(long rows) {
    warnings.accept(
        "Table "
            + Words.quote(table.name())
            + " has set aside "
            + Words.count(rows, "row")
            + " with a missing or unlikely "
            + Words.quote(table.window().time())
            + ". See "
            + table.setAside()
            + ". If the times are right, raise max_ahead.");
  }

  /**
   * The windows that were written hold the rows of those that were open, which have been counted.
   */
  private long windowedRows(Optional<Counting.Counted> counted) {
    long before = last.map(WindowAccount::windowed).orElse(0L);
    return counted.isEmpty() ? before : before + counted.get().files().rows() - position.openRows();
  }

  private long openWindows(Optional<Counting.Counted> counted) {
    return counted.isPresent()
        ? counted.get().files().openWindows()
        : last.map(WindowAccount::open).orElse(0L);
  }

  /** A batch in which no row counts leaves the state as it was. */
  private WindowAccount.Batch batch(
      long rows, long late, long setAside, Optional<Counting.Counted> counted) {
    Optional<WindowAccount.Batch> before = last.map(WindowAccount::batch);
    return new WindowAccount.Batch(
        rows,
        late,
        setAside,
        counted
            .map(done -> done.stream().stateRows())
            .or(() -> before.map(WindowAccount.Batch::stateRows))
            .orElse(0L),
        counted
            .map(done -> done.stream().stateBytes())
            .or(() -> before.map(WindowAccount.Batch::stateBytes))
            .orElse(0L));
  }

  private static Position after(Counting.Counted done, Clock.Verdict verdict) {
    return new Position(
        verdict.clock(),
        verdict.unconfirmed(),
        done.files().openRows(),
        done.files().open().stream().map(DataFile::name).toList(),
        done.checkpoint().token());
  }

  private Counting.Counted count(Counting.Batch batch, TableSink sink) throws IOException {
    Counting counting = new Counting(stream, position, sink, staging.resolve(table.name()));
    Optional<Counting.Counted> resumed = counting.resume(batch, warnings);
    if (resumed.isPresent()) {
      return resumed.get();
    }
    return counting.restart(
        batch, base.map(committed -> rowsOfOpenWindows(committed, batch.from())));
  }

  /** The counted rows that can lie in a window which is open at this watermark. */
  private Dataset<Row> rowsOfOpenWindows(Committed committed, long watermark) {
    return ExcludedRows.countedEarlier(
        query,
        traced(committed.source()),
        SparkTable.read(spark, committed.late()),
        SparkTable.read(spark, committed.setAside()),
        Math.max(Clock.EARLIEST, watermark - Clock.micros(table.window().size())));
  }

  /** The files of closed windows stay, and those of open ones are replaced. */
  private StagedTable stageWindows(Optional<WindowFiles> written, TableSink sink)
      throws IOException {
    if (written.isEmpty()) {
      return base.map(
              committed ->
                  StagedTable.keeping(
                      table.storage().format(), committed.table(), staging.resolve(table.name())))
          .orElse(sink.staged(List.of()));
    }
    StagedTable closed = sink.staged(written.get().closed());
    if (base.isPresent()) {
      TableFiles before = base.get().table();
      Set<String> wereOpen = Set.copyOf(position.openFiles());
      List<DataFile> kept =
          before.files().stream().filter(file -> !wereOpen.contains(file.name())).toList();
      closed = new TableEdit(spark, before.with(kept), closed, table.storage()).append();
    }
    return closed.plus(sink.staged(written.get().open()).files());
  }

  private StagedTable stageLate(TimeSurvey times, ExcludedRows excluded, Dataset<Row> rows)
      throws IOException {
    StagedTable added =
        times.lateRows() > 0
            ? stageExcluded(table.late(), excluded.late(rows))
            : noStrays(table.late());
    return append(base.map(Committed::late), added);
  }

  private StagedTable stageExcluded(String name, Dataset<Row> rows) throws IOException {
    return new TableSink(spark, schemaOf(name), plain(), staging.resolve(name)).stage(rows, name);
  }

  /** Takes no job. */
  private StagedTable noStrays(String name) throws IOException {
    return StagedTable.empty(table.storage().format(), schemaOf(name), staging.resolve(name));
  }

  private StructType schemaOf(String name) {
    return requireNonNull(query.schemas().get(name));
  }

  private StagedTable append(Optional<TableFiles> before, StagedTable added) throws IOException {
    return before.isPresent() ? new TableEdit(spark, before.get(), added, plain()).append() : added;
  }

  private Storage plain() {
    return Storage.plain(table.storage().format());
  }

  private Dataset<Row> traced(TableFiles source) {
    return SparkTable.read(spark, source.as(RecordColumns.withTrace(query.source().asNullable())));
  }

  private long watermarkAt(@Nullable Long clock) {
    return clock == null
        ? Clock.EARLIEST
        : Math.max(Clock.EARLIEST, clock - Clock.micros(table.window().watermark()));
  }
}
