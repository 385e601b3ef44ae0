package dev.lakehouse.gold.internal.window;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.WindowAccount.Position;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.parallel.Background;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Stages a window table and the two beside it, from one batch of its source's rows. */
final class WindowBuild {
  private static final WindowAccount NO_ROWS =
      new WindowAccount(
          0, 0, 0, 0, 0, null, new WindowAccount.Batch(0, 0, 0, 0, 0), Position.START);

  private final WindowStream stream;
  private final StepContext context;
  private final WindowQuery query;
  private final WindowTable table;
  private final Optional<TableFiles> earlier;
  private final WindowAccount last;

  /**
   * {@code earlier} is the version of the source that the published tables have counted. Without
   * one there is no watermark yet, and so no row is late.
   */
  WindowBuild(WindowStream stream, StepContext context, Optional<TableFiles> earlier) {
    this.stream = stream;
    this.context = context;
    this.earlier = earlier;
    query = stream.windows();
    table = query.table();
    last =
        earlier.isEmpty()
            ? NO_ROWS
            : context.previous(table.name()).map(TableRecord::window).orElseThrow();
  }

  /** Takes the source's new rows, and verifies the account of all. */
  StepResult stage(TableFiles added) throws IOException {
    Dataset<Row> rows = traced(added);
    Position position = last.position();
    long from = watermarkAt(position.clock());
    Clock clock = new Clock(table.window(), context.now());
    TimeScan times = TimeScan.of(rows, query.time(), clock, from);
    Clock.Verdict verdict =
        clock.judge(times.byFile().values(), position.clock(), position.unconfirmed());
    ExcludedRows excluded = new ExcludedRows(query, from, clock.latest(), verdict.wrong());

    boolean setsAside = times.impossible() > 0 || !verdict.wrong().isEmpty();
    StagedTable newSetAside =
        stageExcluded(table.setAside(), setsAside, () -> excluded.setAside(rows));
    long size = added.rows() - times.late() - newSetAside.rows();
    TableSink sink =
        new TableSink(context.spark(), query.schema(), table.storage(), folder(table.name()));
    StagedTable late;
    Counting.Counted done = null;
    Callable<StagedTable> newLate =
        () -> stageExcluded(table.late(), times.late() > 0, () -> excluded.late(rows));
    try (Background<StagedTable> lateRows =
        new Background<>(() -> appended(table.late(), newLate.call()))) {
      if (size != 0) {
        Dataset<Row> counting = excluded.counted(rows).select(query.used());
        long to = watermarkAt(verdict.clock());
        Counting batch = new Counting(stream, counting, size, from, to, sink, folder(table.name()));
        Optional<Counting.Counted> resumed = batch.resume(position, context::warn);
        done =
            resumed.isPresent()
                ? resumed.get()
                : batch.restart(earlier.map(source -> rowsOfOpenWindows(source, excluded, from)));
      }
      late = lateRows.get();
    }
    StagedTable windows = stageWindows(done, sink);
    StagedTable setAside = appended(table.setAside(), newSetAside);

    // A batch in which no row counts leaves the state as it was. Otherwise the windows that were
    // written also hold the rows of those that were open, which have been counted.
    Position next = done == null ? position : done.position(verdict);
    WindowAccount account =
        new WindowAccount(
            context.filesOf(table.from()).rows(),
            last.windowed() + (done == null ? 0 : done.rows() - position.openRows()),
            late.rows(),
            setAside.rows(),
            done == null ? last.open() : done.openWindows(),
            next.clock() == null ? null : Clock.instant(watermarkAt(next.clock())).toString(),
            new WindowAccount.Batch(
                added.rows(),
                times.late(),
                newSetAside.rows(),
                done == null ? last.batch().stateRows() : done.stream().stateRows(),
                done == null ? last.batch().stateBytes() : done.stream().stateBytes()),
            next);
    account.verify(table.name());
    if (newSetAside.rows() > 0) {
      context.warn(
          "Table "
              + Words.quote(table.name())
              + " has set aside "
              + Words.count(newSetAside.rows(), "row")
              + " with a missing or unlikely "
              + Words.quote(table.window().time())
              + ". See "
              + table.setAside()
              + ". If the times are right, raise max_ahead.");
    }
    if (done != null) {
      stream.checkpoint().stamp(done.checkpoint());
    }
    return new StepResult(List.of(windows, late, setAside), null, account);
  }

  /** The counted rows that can lie in a window which is open at this watermark. */
  private Dataset<Row> rowsOfOpenWindows(TableFiles source, ExcludedRows excluded, long watermark) {
    return excluded.countedEarlier(
        traced(source),
        name -> SparkTable.read(context.spark(), context.previousFiles(name)),
        Math.max(Clock.EARLIEST, watermark - Clock.micros(table.window().size())));
  }

  /** The files of closed windows stay, and those of open ones are replaced. */
  private StagedTable stageWindows(Counting.@Nullable Counted done, TableSink sink)
      throws IOException {
    Optional<TableFiles> before = earlier.map(any -> context.previousFiles(table.name()));
    if (done == null) {
      return before
          .map(files -> StagedTable.keeping(table.storage().format(), files, folder(table.name())))
          .orElse(sink.staged(List.of()));
    }
    StagedTable closed = done.closed();
    if (before.isPresent()) {
      TableFiles kept = before.get().without(Set.copyOf(last.position().openFiles()));
      closed = new TableEdit(context.spark(), kept, closed, table.storage()).append();
    }
    return closed.plus(done.open());
  }

  /** Stages a batch's rows for one of the tables beside the window. Without any it takes no job. */
  private StagedTable stageExcluded(String name, boolean hasAny, Supplier<Dataset<Row>> rows)
      throws IOException {
    StructType columns = requireNonNull(query.schemas().get(name));
    return hasAny
        ? new TableSink(context.spark(), columns, table.storageOf(name), folder(name))
            .stage(rows.get(), name)
        : StagedTable.empty(table.storage().format(), columns, folder(name));
  }

  private StagedTable appended(String name, StagedTable added) throws IOException {
    return earlier.isEmpty()
        ? added
        : new TableEdit(context.spark(), context.previousFiles(name), added, table.storageOf(name))
            .append();
  }

  private Path folder(String name) {
    return context.staging().resolve(name);
  }

  private Dataset<Row> traced(TableFiles source) {
    return SparkTable.read(
        context.spark(), source.as(RecordColumns.withTrace(query.source().asNullable())));
  }

  private long watermarkAt(@Nullable Long clock) {
    return clock == null
        ? Clock.EARLIEST
        : Math.max(Clock.EARLIEST, clock - Clock.micros(table.window().watermark()));
  }
}
