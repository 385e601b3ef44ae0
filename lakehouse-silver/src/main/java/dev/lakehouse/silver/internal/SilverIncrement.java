package dev.lakehouse.silver.internal;

import static org.apache.spark.sql.functions.col;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.lake.RowAccount;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.silver.internal.SilverBuild.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * Brings a committed silver table up to date from the files that came and went, with the rows that
 * a rebuild would give. Both kinds of file have been through the contract on their own. The ones
 * that went tell which rows to take out, so a table needs no column that says where its rows came
 * from.
 */
public final class SilverIncrement {
  private static final String FILE = Judged.PREFIX + "data_file";
  private static final String OTHER = Judged.PREFIX + "other_";

  private final SparkSession spark;
  private final SilverTable table;
  private final Committed base;
  private final Result came;
  private final Optional<Result> went;
  private final List<String> key;

  /** A table as a run published it. */
  public record Committed(TableFiles table, TableFiles quarantine, RowAccount account) {}

  /** Keys that both an old and a new row have. */
  private record Clashes(long all, long wonByOld) {}

  /** Every file that came must rank after all that stay. */
  public SilverIncrement(
      SparkSession spark, SilverTable table, Committed base, Result came, Optional<Result> went) {
    this.spark = spark;
    this.table = table;
    this.base = base;
    this.came = came;
    this.went = went;
    key = table.contract().key();
  }

  /** The new version, or empty if the table does not hold enough to tell, and must be rebuilt. */
  public Optional<Result> stage(Path folder) throws IOException {
    RowAccount gone = went.map(Result::account).orElse(RowAccount.NONE);
    // A row that goes may have displaced another, which only bronze still has. That cannot matter
    // if no key was ever in two files, or if a new row displaces each row that goes.
    boolean subtracts = gone.accepted() > 0 && base.account().duplicates() == gone.duplicates();
    if (gone.accepted() > 0 && !subtracts && !newRowsDisplaceAllThatWent()) {
      return Optional.empty();
    }
    TableEdit rows = new TableEdit(spark, base.table(), came.table(), table.storage());
    UnaryOperator<Dataset<Row>> remaining =
        subtracts ? subtract(rows, went.orElseThrow().table(), key) : UnaryOperator.identity();
    Clashes clashes = findClashes(rows, remaining);
    StagedTable staged =
        rows.stage(
            (old, added) -> merge(remaining.apply(old), added, clashes),
            folder.resolve(table.name()));

    StagedTable quarantine = stageQuarantine(gone, folder);

    RowAccount sum = base.account().plus(gone, -1).plus(came.account(), 1);
    // Rows that went but were not taken out are among the clashes, and are no duplicates.
    long duplicates = sum.duplicates() + clashes.all() - (subtracts ? 0 : gone.accepted());
    RowAccount account = sum.withRows(staged.rows(), quarantine.rows(), duplicates);
    if (went.isPresent() && !(account.addsUp() && quarantine.rows() == sum.quarantined())) {
      // The contract does not judge the old files as it once did, as when a user's parser changed.
      return Optional.empty();
    }
    account.verify(table.name());
    return Optional.of(new Result(staged, quarantine, account, came.byFile()));
  }

  private StagedTable stageQuarantine(RowAccount gone, Path folder) throws IOException {
    TableEdit rejects =
        new TableEdit(
            spark, base.quarantine(), came.quarantine(), Storage.plain(table.storage().format()));
    UnaryOperator<Dataset<Row>> remaining =
        gone.quarantined() > 0
            ? subtract(rejects, went.orElseThrow().quarantine(), List.of())
            : UnaryOperator.identity();
    return rejects.stage(
        (old, added) -> remaining.apply(old).union(added), folder.resolve(table.quarantine()));
  }

  private boolean newRowsDisplaceAllThatWent() {
    Dataset<Row> gone = SparkTable.read(spark, went.orElseThrow().table().files());
    return came.table().rows() > 0
        && gone.join(newRanks(), sameKey().and(otherIsLater()), "left_anti").isEmpty();
  }

  /**
   * Marks the files that hold rows which went, and returns the step that takes those out.
   *
   * @param identity the columns that tell rows apart. Without any, each row that went takes out one
   *     equal row
   */
  private UnaryOperator<Dataset<Row>> subtract(
      TableEdit edit, StagedTable gone, List<String> identity) {
    Dataset<Row> rows = SparkTable.read(spark, gone.files());
    List<String> columns = identity.isEmpty() ? List.of(rows.columns()) : identity;
    Column same = allEqual(columns);
    edit.baseWithFile(FILE)
        .join(asOther(rows, columns), same, "left_semi")
        .select(FILE)
        .distinct()
        .collectAsList()
        .forEach(file -> edit.touch(file.getString(0)));
    return old ->
        identity.isEmpty()
            ? old.exceptAll(rows)
            : old.join(asOther(rows, columns), same, "left_anti");
  }

  private Clashes findClashes(TableEdit edit, UnaryOperator<Dataset<Row>> remaining) {
    if (key.isEmpty() || came.table().rows() == 0) {
      return new Clashes(0, 0);
    }
    long all = 0;
    long wonByOld = 0;
    for (Row file :
        remaining
            .apply(edit.baseWithFile(FILE))
            .join(newRanks(), sameKey())
            .groupBy(FILE)
            .agg(functions.count("*"), functions.count_if(functions.not(otherIsLater())))
            .collectAsList()) {
      edit.touch(file.getString(0));
      all += file.getLong(1);
      wonByOld += file.getLong(2);
    }
    return new Clashes(all, wonByOld);
  }

  private Dataset<Row> merge(Dataset<Row> old, Dataset<Row> added, Clashes clashes) {
    Dataset<Row> survivors =
        clashes.all() > clashes.wonByOld()
            ? old.join(newRanks(), sameKey().and(otherIsLater()), "left_anti")
            : old;
    if (clashes.wonByOld() == 0) {
      return survivors.union(added);
    }
    Dataset<Row> winners =
        old.join(newRanks(), sameKey().and(functions.not(otherIsLater())), "left_semi");
    return survivors.union(added.join(asOther(winners, key), sameKey(), "left_anti"));
  }

  /** The key and the {@code latest_by} columns of the new rows, under other names. */
  private Dataset<Row> newRanks() {
    return asOther(
        SparkTable.read(spark, came.table().files()),
        ImmutableList.copyOf(Iterables.concat(key, table.contract().latestBy())));
  }

  private Column sameKey() {
    return allEqual(key);
  }

  /** Structs compare as {@code latest_by} does, with null lowest. A tie goes to the later file. */
  private Column otherIsLater() {
    List<String> latestBy = table.contract().latestBy();
    if (latestBy.isEmpty()) {
      return functions.lit(true);
    }
    return otherStruct(key.size(), latestBy.size()).geq(ownStruct(latestBy));
  }

  /** These columns, named by their position, so that the sides of a join share no name. */
  private static Dataset<Row> asOther(Dataset<Row> rows, List<String> columns) {
    return rows.select(
        IntStream.range(0, columns.size())
            .mapToObj(i -> SqlTypes.column(columns.get(i)).as(OTHER + i))
            .toArray(Column[]::new));
  }

  private static Column allEqual(List<String> columns) {
    // Inside a struct null equals null, and a wide table makes no deep expression.
    return columns.size() == 1
        ? SqlTypes.column(columns.get(0)).eqNullSafe(col(OTHER + 0))
        : ownStruct(columns).equalTo(otherStruct(0, columns.size()));
  }

  private static Column ownStruct(List<String> columns) {
    return struct(columns.size(), i -> SqlTypes.column(columns.get(i)));
  }

  /** {@code size} of the columns that {@link #asOther} gives, from position {@code first} on. */
  private static Column otherStruct(int first, int size) {
    return struct(size, i -> col(OTHER + (first + i)));
  }

  /** The fields get the same names on both sides, so that the structs have one type. */
  private static Column struct(int size, IntFunction<Column> field) {
    return functions.struct(
        IntStream.range(0, size).mapToObj(i -> field.apply(i).as("c" + i)).toArray(Column[]::new));
  }
}
