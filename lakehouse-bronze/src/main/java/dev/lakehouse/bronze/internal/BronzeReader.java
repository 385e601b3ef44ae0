package dev.lakehouse.bronze.internal;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.bronze.internal.input.Integrity;
import dev.lakehouse.bronze.internal.landing.Landing;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.step.SegmentReader;
import dev.lakehouse.core.internal.text.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.io.function.Uncheck;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;

/** Reads the segments of one run's landings, and checks each older copy's hash once. */
public final class BronzeReader implements SegmentReader {
  private final Map<String, Landing> landings;
  private final Workers workers;
  private final Set<Path> verified = new HashSet<>();

  public BronzeReader(Map<String, Landing> landings, Workers workers) {
    this.landings = landings;
    this.workers = workers;
  }

  @Override
  public Dataset<Row> records(SparkSession spark, List<Segment> segments, ContractRules contract) {
    verify(filesOf(segments));
    SourceScan scan = scan(contract, segments);
    return (contract.changes().isPartial() ? scan.markingLacking() : scan).readWhole(spark);
  }

  @Override
  public Dataset<Row> source(SparkSession spark, String name) {
    Landing landing = requireNonNull(landings.get(name));
    verify(landing.files());
    return landing.view().read(spark);
  }

  @Override
  public boolean areWhole(List<Segment> segments) {
    return damageIn(filesOf(segments)).isEmpty();
  }

  /** The columns that a contract reads from some segments. */
  public static SourceScan scan(ContractRules contract, List<Segment> segments) {
    return scan(contract, segments, column -> false);
  }

  private static SourceScan scan(
      ContractRules contract, List<Segment> segments, Predicate<ColumnRule> mayBeAbsent) {
    List<WantedColumn> columns = new ArrayList<>();
    for (ColumnRule column : contract.columns()) {
      if (column.reading().isPresent()) {
        ColumnRule.Reading reading = column.reading().get();
        columns.add(
            new WantedColumn(
                column.name(),
                reading.from(),
                reading.mayBeAbsent() || mayBeAbsent.test(column),
                needs(column.type(), reading),
                reading.isPlain() || SqlTypes.holdsBytes(column.type()) ? column.type() : null,
                reading.parser().isPresent() ? DataTypes.StringType : column.type()));
      }
    }
    if (contract.followsFeed() && contract.readsDebezium()) {
      columns.add(
          WantedColumn.optional(Debezium.EVENT, List.of(Debezium.EVENT, Debezium.OP), null));
      for (ColumnRule column : contract.keyInputs()) {
        List<String> from =
            column.reading().orElseThrow().from().stream()
                .map(field -> Debezium.BEFORE + "." + field)
                .toList();
        DataType type = SqlTypes.holdsBytes(column.type()) ? column.type() : null;
        columns.add(WantedColumn.optional(Debezium.BEFORE + column.name(), from, type));
      }
    } else if (contract.followsTombstones() || (contract.followsFeed() && contract.readsTopic())) {
      columns.add(WantedColumn.text(RecordColumns.IS_TOMBSTONE, RecordColumns.TOMBSTONE));
      columns.add(WantedColumn.text(RecordColumns.SENT, "_timestamp"));
      columns.add(WantedColumn.text(RecordColumns.OFFSET, "_offset"));
      columns.add(WantedColumn.text(RecordColumns.MESSAGE_KEY, "_key"));
    } else if (contract.readsDebezium()) {
      columns.add(WantedColumn.text(Debezium.EVENT, Debezium.OP));
    }
    return SourceScan.of(filesOf(segments), columns, contract.expansion());
  }

  /** A sentence for each column that a contract cannot take from the segments {@code toRead}. */
  public static List<String> bindingProblems(
      ContractRules contract, List<Segment> toRead, SegmentChanges all, boolean isSensitive) {
    SourceScan.Privacy unmasked =
        isSensitive ? SourceScan.Privacy.SENSITIVE : SourceScan.Privacy.NONE;
    return scan(
            contract,
            toRead,
            column -> contract.isPatched(column.name()) && isInAny(column, all.current()))
        .bindingProblems(
            filesOf(Stream.concat(all.current().stream(), all.went().stream()).toList()),
            contract.withholdsRecords() ? SourceScan.Privacy.MASKED : unmasked);
  }

  /** A column that no file has is more likely misspelled than left out of each. */
  private static boolean isInAny(ColumnRule column, List<Segment> segments) {
    List<String> names =
        column.reading().orElseThrow().from().stream()
            .flatMap(path -> Stream.of(path, path.replaceFirst("\\..*", "")))
            .toList();
    return filesOf(segments).stream()
        .anyMatch(
            file ->
                names.stream().anyMatch(name -> !Names.matching(name, file.columns()).isEmpty()));
  }

  /** Every kind of source lands its segments as files. */
  public static List<BronzeFile> filesOf(List<Segment> segments) {
    return segments.stream().map(BronzeFile.class::cast).toList();
  }

  private synchronized void verify(List<BronzeFile> files) {
    List<BronzeFile> unchecked =
        files.stream()
            .filter(file -> !verified.contains(file.copy()))
            .filter(file -> landings.values().stream().noneMatch(each -> each.hasCopied(file)))
            .toList();
    List<String> problems = damageIn(unchecked);
    if (!problems.isEmpty()) {
      throw LakehouseException.failed(String.join("\n", problems));
    }
    unchecked.forEach(file -> verified.add(file.copy()));
  }

  private List<String> damageIn(List<BronzeFile> files) {
    return Uncheck.apply(Integrity::problems, files, workers);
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
}
