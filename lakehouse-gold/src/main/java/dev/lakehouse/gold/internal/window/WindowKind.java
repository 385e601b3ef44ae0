package dev.lakehouse.gold.internal.window;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.Rows;
import dev.lakehouse.core.WindowAccount;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.rows.SparkRows;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.Change;
import dev.lakehouse.core.internal.step.Step;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.core.internal.step.TableKind;
import dev.lakehouse.core.internal.step.Trace;
import dev.lakehouse.core.internal.table.files.FileChange;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A table of aggregates for each window of event time, kept up to date by a stream. */
public record WindowKind(WindowTable table, PipelineSpec pipeline) implements TableKind {
  /** A stream can only add rows. After any other change to its input, the windows start over. */
  @Override
  public Step plan(TableRecord previous, Map<String, Change> inputs) {
    Change input = requireNonNull(inputs.get(table.from()));
    if (input.kind() == Change.Kind.UNKNOWN) {
      return Step.build("the version of " + table.from() + " that it has counted is gone");
    }
    if (!input.segments().went().isEmpty()) {
      return Step.build("a file whose rows it has counted was changed or retracted");
    }
    if (!input.segments().cameLast()) {
      return Step.build("a retracted file returns");
    }
    return input.kind() == Change.Kind.UPDATED
        ? Step.update(input.segments().describe())
        : Step.build("its input is built anew: " + table.from());
  }

  @Override
  public Optional<TableBuilder> check(
      Map<String, StructType> schemas,
      Predicate<String> isRepeatable,
      SqlAnalyzer analyzer,
      ConfigLocation location) {
    StructType source = schemas.get(table.from());
    if (source == null) {
      return Optional.empty();
    }
    WindowQuery query = new WindowQuery(table, source, analyzer, location);
    if (!isRepeatable.test(table.from())) {
      location
          .at("from")
          .report(
              "table "
                  + quote(table.name())
                  + " reads "
                  + quote(table.from())
                  + ", whose rows can change: its contract reads the clock or is random, and a window cannot take back a row that it has counted. Remove that; the window itself sets aside rows from the future.");
    }
    return Optional.of(new Builder(query));
  }

  @Override
  public Optional<String> caveat(TableRecord previous) {
    Optional<Integer> wanted = pipeline.streaming().statePartitions();
    if (previous.window() == null || wanted.isEmpty()) {
      return Optional.empty();
    }
    Path folder = Lake.at(pipeline.lake()).checkpoint(table.name());
    return new Checkpoint(folder)
        .stampedWith(previous.window().position().checkpoint())
        .filter(stamp -> stamp.partitions() != wanted.get())
        .map(
            stamp ->
                "state_partitions is %s, but the checkpoint of table %s is frozen at %s, which stays in use. To change it, delete %s: the next batch makes it again from the tables, and no row is lost."
                    .formatted(wanted.get(), quote(table.name()), stamp.partitions(), folder));
  }

  /** Its stream runs on from batch to batch. */
  private final class Builder implements TableBuilder {
    private final WindowQuery query;
    private @Nullable WindowStream stream;

    Builder(WindowQuery query) {
      this.query = query;
    }

    @Override
    public Map<String, StructType> schemas() {
      return query.schemas();
    }

    @Override
    public StepResult stage(Step step, StepContext context) throws IOException {
      Optional<WindowAccount> last = context.previous(table.name()).map(TableRecord::window);
      boolean updates = step.action() == Step.Action.UPDATE;
      Optional<Change.Versions> versions =
          updates ? context.changeOf(table.name(), table.from()).versions() : Optional.empty();
      Optional<TableFiles> added =
          versions.isPresent() ? addedRows(versions.get(), context) : Optional.empty();
      if (added.isEmpty()
          && last.filter(account -> account.late() > 0 || !table.showsOpen()).isPresent()) {
        context.warn(
            "Table "
                + quote(table.name())
                + " is built anew, because "
                + (updates
                    ? "the rows that it has counted cannot be told from the new ones"
                    : step.reason())
                + ". Its late rows now count, and closed windows can change.");
      }
      if (stream == null) {
        Path folder = context.checkpoint(table.name());
        stream =
            new WindowStream(
                context.spark(), query, folder, pipeline.streaming().statePartitions());
      }
      return new WindowBuild(
              stream, context, added.flatMap(any -> versions).map(Change.Versions::before))
          .stage(added.orElseGet(() -> context.filesOf(table.from())));
    }

    /**
     * The rows that some windows count: those in their time and group, but for the late ones and
     * those set aside.
     */
    @Override
    public Rows trace(Trace trace, StepContext context) {
      TableFiles source = context.filesOf(table.from());
      Dataset<Row> rows =
          SparkTable.read(context.spark(), source.as(RecordColumns.withTrace(source.schema())));
      Dataset<Row> windows =
          context
              .read(table.name())
              .where(trace.conditionOn(context.filesOf(table.name()).schema()));
      Column time =
          rows.col(SqlTypes.identifier(table.window().time())).cast(DataTypes.TimestampType);
      Column isIn =
          table.groupBy().stream()
              .map(SqlTypes::identifier)
              .map(group -> rows.col(group).eqNullSafe(windows.col(group)))
              .reduce(
                  time.geq(windows.col(WindowQuery.START))
                      .and(time.lt(windows.col(WindowQuery.END))),
                  Column::and);
      Dataset<Row> excluded =
          context
              .read(table.late())
              .drop("watermark")
              .union(context.read(table.setAside()).drop("reason"));
      return new SparkRows(
          rows.join(windows, isIn, "left_semi")
              .exceptAll(excluded)
              .sort(RecordColumns.FILE, RecordColumns.LINE));
    }

    @Override
    public void close() {
      if (stream != null) {
        stream.close();
      }
    }

    /**
     * Returns the rows that the input has gained, or empty if it has lost any. While the table was
     * left behind, rows that it has counted may have moved to other files.
     */
    private Optional<TableFiles> addedRows(Change.Versions input, StepContext context)
        throws IOException {
      StructType columns = RecordColumns.withTrace(input.after().schema());
      Optional<FileChange> files =
          FileChange.between(input.before().as(columns), input.after().as(columns));
      if (files.isEmpty() || files.get().removed().files().isEmpty()) {
        return files.map(FileChange::added);
      }
      if (RowMatching.obstacle(columns).isPresent()) {
        return Optional.empty();
      }
      SparkSession spark = context.spark();
      Dataset<Row> gained =
          RowMatching.subtract(
              SparkTable.read(spark, files.get().added()),
              SparkTable.read(spark, files.get().removed()));
      Path folder = context.staging().resolve("_added").resolve(table.name());
      TableSink sink = new TableSink(spark, columns, Storage.plain(TableFormat.PARQUET), folder);
      return Optional.of(sink.stage(gained, table.name()).files())
          .filter(rows -> rows.rows() == input.after().rows() - input.before().rows());
    }
  }
}
