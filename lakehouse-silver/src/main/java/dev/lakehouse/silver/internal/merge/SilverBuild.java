package dev.lakehouse.silver.internal.merge;

import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.spark.Tasks;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepResult;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.table.layout.Rewrite;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.core.internal.table.writing.spark.SideBySide;
import dev.lakehouse.core.internal.table.writing.spark.TableSink;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.Steps;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.contract.ValidatedRows;
import dev.lakehouse.silver.internal.merge.Routes.To;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Stages a silver table and its quarantine in one pass over the records. */
public final class SilverBuild {
  private static final long MANY_RECORDS = 1_000_000;

  /**
   * The staged tables, and an account that has been verified. The keys of {@code byFile} are the
   * values of {@link RecordColumns#FILE_ORDER}.
   *
   * @param table for a contract that keeps events, those, until {@link MergeRule#complete} is done
   * @param beside the other outputs, by name
   */
  public record Result(
      StagedTable table,
      StagedTable quarantine,
      RowAccount account,
      Map<Long, FileCounts> byFile,
      Map<String, StagedTable> beside,
      List<StepResult.Drop> drops) {
    Result with(
        StagedTable rows, Map<String, Long> capped, Map<String, RowAccount.Filling> imputed) {
      RowAccount filled = account.afterFilling(rows.rows(), capped, imputed);
      return new Result(rows, quarantine, filled, byFile, beside, drops);
    }
  }

  private SilverBuild() {}

  /**
   * Builds the table in {@code folder}.
   *
   * @param validated the records of {@code segments}, after {@link #validate}
   * @param read how many records there are, by a count that does not come from {@code validated}
   */
  public static Result stage(
      SilverTable table,
      ContractPlan contract,
      Dataset<Row> validated,
      List<Segment> segments,
      long read,
      Path folder)
      throws IOException {
    SparkSession spark = validated.sparkSession();
    boolean keepsEvents = table.contract().keepsEvents();

    boolean arrangedLater =
        !keepsEvents
            && (table.contract().closesGaps()
                || Layouts.needsStagedRows(table.storage().layout())
                || wouldBeJudgedTwice(table, read));
    TableLayout layout = keepsEvents || arrangedLater ? TableLayout.NONE : table.storage().layout();
    Routes routes = Routes.of(table, contract, segments);
    SideBySide<To, Tally> staged =
        SideBySide.stage(
            Layouts.arrange(validated, layout),
            table.name(),
            sinks(spark, table, contract, arrangedLater, folder),
            routes::route);
    Tally total = new Tally(routes.watched().size());
    staged.results().forEach(total::add);
    StagedTable rows = staged.table(To.TABLE);
    StagedTable rejects = staged.table(To.QUARANTINE);
    Map<String, StagedTable> beside = new HashMap<>();
    beside.computeIfAbsent(table.references(), any -> staged.tables().get(To.REFERENCES));
    beside.computeIfAbsent(LatestByKey.FILTERED, any -> staged.tables().get(To.FILTERED));
    RowAccount account = total.account(read, rows, rejects, table.contract().schema());
    Result result = new Result(rows, rejects, account, total.byFileOrder, beside, List.of());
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
  private static boolean wouldBeJudgedTwice(SilverTable table, long read) {
    TableLayout layout = table.storage().layout();
    return layout.ordersRows()
        && layout.partitionBy().isEmpty()
        && table.contract().key().isEmpty()
        && read >= MANY_RECORDS;
  }

  /** Steps 1 to 5. */
  public static Dataset<Row> validate(
      ContractPlan contract, Dataset<Row> records, ReferenceValidator.Parents parents) {
    ContractRules rules = contract.rules();
    Steps steps = contract.compile(records.sparkSession(), records.schema());
    Dataset<Row> validated =
        Tasks.map(records, task -> new ValidatedRows(steps, task), steps.validated().schema());
    return MergeRule.of(rules).mark(ReferenceValidator.apply(rules, validated, parents));
  }

  /**
   * Closes the gaps of rows that were staged plainly, or else arranges them, and deletes their
   * files.
   */
  static Result secondPass(SparkSession spark, SilverTable table, Result plain, Path folder)
      throws IOException {
    TableFiles files = plain.table().files();
    Path target = folder.resolve(table.name());
    Result done =
        table.contract().closesGaps()
            ? ImputationPass.stage(table, SparkTable.read(spark, files), plain, target)
            : plain.with(Rewrite.of(spark, files, table.storage(), target), Map.of(), Map.of());
    Folders.delete(files.folder());
    return done;
  }

  /** {@code isPlain} says that a second pass gives the rows their layout. */
  private static Map<To, TableSink> sinks(
      SparkSession spark, SilverTable table, ContractPlan contract, boolean isPlain, Path folder)
      throws IOException {
    ContractRules rules = table.contract();
    StructType traced = RecordColumns.withTrace(rules.schema());
    Storage scratch = Storage.plain(TableFormat.PARQUET);
    Storage plain = Storage.plain(table.storage().format());
    Map<To, TableSink> sinks = new EnumMap<>(To.class);
    if (isPlain) {
      StructType columns = rules.closesGaps() ? traced : table.stored(rules.schema());
      sinks.put(
          To.TABLE,
          new TableSink(spark, columns, scratch, folder.resolve(table.name() + ".plain")));
    } else {
      String name = rules.keepsEvents() ? table.events() : table.name();
      StructType columns =
          rules.keepsEvents() ? contract.events().events() : table.stored(rules.tableSchema());
      sinks.put(
          To.TABLE, new TableSink(spark, columns, table.storageOf(name), folder.resolve(name)));
    }
    Path rejects = folder.resolve(table.quarantine());
    sinks.put(
        To.QUARANTINE, new TableSink(spark, ValidatedRow.of(rules).quarantine(), plain, rejects));
    if (!rules.referring().isEmpty()) {
      Path index = folder.resolve(table.references());
      sinks.put(To.REFERENCES, new TableSink(spark, ReferenceIndex.schema(rules), plain, index));
    }
    if (rules.mayFilterDeletes() && !rules.keepsEvents()) {
      Path filtered = folder.resolve(table.name() + LatestByKey.FILTERED);
      sinks.put(To.FILTERED, new TableSink(spark, traced, scratch, filtered));
    }
    return sinks;
  }
}
