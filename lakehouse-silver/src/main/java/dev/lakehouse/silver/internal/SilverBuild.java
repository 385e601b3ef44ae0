package dev.lakehouse.silver.internal;

import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.events.Rank;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Stages a silver table and its quarantine in one pass over the records. */
final class SilverBuild {
  private static final long MANY_RECORDS = 1_000_000;

  /**
   * The staged tables, and an account that has been verified. The keys of {@code byFile} are the
   * values of {@link RecordColumns#FILE_ORDER}.
   *
   * @param table for a contract that keeps events, those, until {@link MergeRule#complete} is done
   * @param beside the other outputs, by name
   */
  record Result(
      StagedTable table,
      StagedTable quarantine,
      RowAccount account,
      Map<Long, FileCounts> byFile,
      Map<String, StagedTable> beside,
      List<StepResult.Drop> drops) {
    Result with(StagedTable rows, RowAccount counted) {
      return new Result(rows, quarantine, counted, byFile, beside, drops);
    }
  }

  /**
   * What a contract is applied to.
   *
   * @param records a text column for each column that the contract reads, and {@link RecordColumns}
   * @param read how many records there are, by a count that does not come from {@code records}
   * @param segments those that the records are from
   */
  record Input(
      Dataset<Row> records, long read, List<Segment> segments, ReferenceJudge.Parents parents) {}

  private SilverBuild() {}

  /** Builds the table in {@code folder}. */
  static Result stage(SilverTable table, ContractPlan contract, Input input, Path folder)
      throws IOException {
    SparkSession spark = input.records().sparkSession();
    boolean keepsEvents = table.contract().keepsEvents();
    boolean twoPasses = table.contract().closesGaps();
    boolean arrangedLater =
        !keepsEvents
            && (twoPasses
                || Layouts.needsStagedRows(table.storage().layout())
                || wouldBeJudgedTwice(table, input));
    StructType columns = table.contract().schema();
    TableSink rows =
        arrangedLater
            ? new TableSink(
                spark,
                twoPasses ? RecordColumns.withTrace(columns) : table.stored(columns),
                Storage.plain(TableFormat.PARQUET),
                folder.resolve(table.name() + ".plain"))
            : tableSink(spark, table, contract, folder);
    Routes routes = routes(spark, table, contract, rows, input.segments(), folder);
    Tally total = new Tally(routes.judged(), routes.watched());
    Tasks.run(
            Layouts.arrange(
                judge(contract, input.records(), input.parents()),
                keepsEvents || arrangedLater ? TableLayout.NONE : table.storage().layout()),
            table.name(),
            routes::route)
        .forEach(total::add);
    Result result = total.result(input.read(), table, routes, watchedForNulls(table));
    if (arrangedLater) {
      result = secondPass(spark, table, result, folder);
    }
    result.account().verify(table.name());
    return result;
  }

  /**
   * Spark reads rows twice to sort them, first for a sample. A key's shuffle stands in between, and
   * for few records a second pass costs less than staging them.
   */
  private static boolean wouldBeJudgedTwice(SilverTable table, Input input) {
    TableLayout layout = table.storage().layout();
    return layout.ordersRows()
        && layout.partitionBy().isEmpty()
        && table.contract().key().isEmpty()
        && input.read() >= MANY_RECORDS;
  }

  /** The result for no records at all, which takes no job. */
  static Result none(SparkSession spark, SilverTable table, ContractPlan contract, Path folder)
      throws IOException {
    Routes routes =
        routes(
            spark, table, contract, tableSink(spark, table, contract, folder), List.of(), folder);
    return new Tally(routes.judged(), routes.watched()).result(0, table, routes, List.of());
  }

  /** Steps 1 to 5. */
  static Dataset<Row> judge(
      ContractPlan contract, Dataset<Row> records, ReferenceJudge.Parents parents) {
    ContractRules rules = contract.rules();
    Steps steps = contract.compile(records.sparkSession(), records.schema());
    JavaRDD<InternalRow> rows =
        Tasks.map(Sessions.rows(records), task -> new JudgedRows(steps, task));
    Dataset<Row> judged =
        Sessions.dataset(records.sparkSession(), rows, steps.judged().schema(rules.schema()));
    return MergeRule.of(rules).mark(ReferenceJudge.apply(rules, judged, parents));
  }

  /**
   * Closes the gaps of rows that were staged plainly, or else arranges them, and deletes their
   * files.
   */
  static Result secondPass(SparkSession spark, SilverTable table, Result plain, Path folder)
      throws IOException {
    TableFiles files = plain.table().files();
    Path target = folder.resolve(table.name());
    GapPass.Result done =
        table.contract().closesGaps()
            ? GapPass.stage(table, SparkTable.read(spark, files), target)
            : new GapPass.Result(
                Rewrite.of(spark, files, table.storage(), target), Map.of(), Map.of());
    Folders.delete(files.folder());
    return plain.with(
        done.table(),
        plain.account().afterFilling(done.table().rows(), done.capped(), done.imputed()));
  }

  private static TableSink tableSink(
      SparkSession spark, SilverTable table, ContractPlan contract, Path folder)
      throws IOException {
    return table.contract().keepsEvents()
        ? new TableSink(
            spark,
            contract.events().events(),
            table.storageOf(table.events()),
            folder.resolve(table.events()))
        : new TableSink(
            spark,
            table.stored(table.contract().tableSchema()),
            table.storageOf(table.name()),
            folder.resolve(table.name()));
  }

  private static Routes routes(
      SparkSession spark,
      SilverTable table,
      ContractPlan contract,
      TableSink rows,
      List<Segment> segments,
      Path folder)
      throws IOException {
    ContractRules rules = table.contract();
    Judged judged = Judged.of(rules);
    Storage plain = Storage.plain(table.storage().format());
    boolean refers = !rules.referring().isEmpty();
    return new Routes(
        judged,
        watchedForNulls(table).stream()
            .map(name -> SqlTypes.indexOf(rules.schema(), name).orElseThrow())
            .toList(),
        rows,
        new TableSink(spark, judged.quarantine(), plain, folder.resolve(table.quarantine())),
        refers
            ? new TableSink(
                spark, ReferenceIndex.schema(rules), plain, folder.resolve(table.references()))
            : null,
        !rules.mayFilterDeletes() || rules.keepsEvents()
            ? null
            : new TableSink(
                spark,
                RecordColumns.withTrace(rules.schema()),
                Storage.plain(TableFormat.PARQUET),
                folder.resolve(table.name() + LatestByKey.FILTERED)),
        rules.keepsEvents() ? EventMaker.of(contract) : null,
        refers || rules.keepsEvents() ? Rank.inOrder(segments, table.sources()) : List.of(),
        rules.schema(),
        rules.referring().stream().map(rules.columns()::indexOf).toList());
  }

  /** The columns of {@code max_null}, less the imputed ones, whose nulls are never published. */
  private static List<String> watchedForNulls(SilverTable table) {
    ContractRules rules = table.contract();
    List<String> watched = new ArrayList<>();
    for (String name : table.expectations().nullColumns()) {
      OptionalInt index = SqlTypes.indexOf(rules.schema(), name);
      if (index.isPresent() && rules.columns().get(index.getAsInt()).impute().isEmpty()) {
        watched.add(name);
      }
    }
    return watched;
  }
}
