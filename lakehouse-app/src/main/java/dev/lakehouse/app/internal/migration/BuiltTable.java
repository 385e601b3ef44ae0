package dev.lakehouse.app.internal.migration;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.ElementRecords;
import dev.lakehouse.bronze.internal.format.TableForm;
import dev.lakehouse.bronze.internal.format.csv.Shapes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlExternals;
import dev.lakehouse.core.internal.step.SegmentChanges;
import dev.lakehouse.core.internal.text.FolderValues;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.silver.internal.FileOrder;
import dev.lakehouse.silver.internal.values.Parsers;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** A table as an earlier release built it, and what {@link Revisions} asks of it. */
record BuiltTable(
    PipelineSpec pipeline,
    TableRecord record,
    Table table,
    SegmentChanges segments,
    LongFunction<String> releaseOf) {
  /** What can tell apart values that one group holds, such as 0.0 and -0.0, or join two groups. */
  private static final Pattern UNSAFE_TO_UPDATE =
      Pattern.compile(
          "(?i)session_window|collat|string|char|concat|\\|\\||format|printf|to_(json|csv|xml)|hash|atan2|pow|\\b(cot|csc)\\b");

  /** An update keeps the rows that 0.1.0 read, so it is the landing that tells. */
  boolean hasCellsOfTheFirstRelease() {
    return files()
        .filter(
            file -> file.format() == Dialect.Format.XLSX || file.format() == Dialect.Format.PARQUET)
        .findFirst()
        .filter(oldest -> Set.of("0.1.0", "").contains(releaseOf.apply(oldest.run())))
        .isPresent();
  }

  /** Goes by the text, since a plan analyzes nothing. A false alarm costs one build. */
  boolean mayHaveExternals() {
    List<ColumnRule> columns =
        silver().map(silver -> silver.contract().columns()).orElse(ImmutableList.of());
    Stream<String> expressions =
        Stream.concat(
            columns.stream().flatMap(column -> column.sql().or(column::backfill).stream()),
            silver().map(SilverTable::contract).stream()
                .flatMap(
                    rules ->
                        Streams.concat(
                            rules.where().stream(),
                            rules.changes().deleteWhen().stream(),
                            rules.checks().values().stream())));
    return columns.stream()
            .flatMap(column -> column.reading().flatMap(ColumnRule.Reading::parser).stream())
            .anyMatch(parser -> !Parsers.isBuiltIn(parser))
        || Stream.concat(table.query().stream(), expressions.map("select "::concat))
            .anyMatch(sql -> SqlExternals.mayBeIn(sql, Parsers::isBuiltIn));
  }

  /** Release 0.2.0 recorded no verdict for an input whose changes it followed. */
  boolean mayHaveBeenUpdatedWrongly() {
    Map<String, String> verdicts = record.basis().obstacles();
    return verdicts != null
        && !verdicts.keySet().containsAll(table.inputs())
        && record.builtInRun() > 1
        && table.query().filter(UNSAFE_TO_UPDATE.asPredicate()).isPresent();
  }

  /** The ledger does not say whether a source has broken records. */
  boolean queriesASource() {
    return silver().isEmpty() && !segments.current().isEmpty();
  }

  boolean hasFileThatEndsEarly() {
    return files().anyMatch(BuiltTable::mayEndEarly);
  }

  /**
   * Whether a second header or an unlabelled total was found. Before 0.3.0, those were only noted.
   */
  static boolean mayEndEarly(BronzeFile file) {
    return file.outline().isTable()
        && file.schema().notes().stream()
            .anyMatch(
                note ->
                    note.contains("a header with other names")
                        || note.contains("has the sums of those above it"));
  }

  /** Records in Confluent's wire format were quarantined, and Debezium's tombstones passed over. */
  boolean readsATopicOtherwise() {
    List<BronzeFile> extracts =
        files().filter(file -> file.format() == Dialect.Format.MESSAGES).toList();
    RowAccount account = record.account();
    return !extracts.isEmpty()
        && (account == null
            || account.quarantined() > 0
            || extracts.get(0).schema().dialect().debezium()
            || silver().stream()
                .flatMap(silver -> silver.contract().columns().stream())
                .flatMap(column -> column.reading().stream())
                .flatMap(reading -> reading.from().stream())
                .map(Names::loose)
                .anyMatch(Set.of("_key", "_tombstone")::contains));
  }

  /** A header that ends in a delimiter has a last column without a name. */
  boolean mayHaveQuarantinedForALastDelimiter() {
    RowAccount account = record.account();
    return (account == null || account.quarantined() > 0)
        && files()
            .filter(file -> file.format() == Dialect.Format.DELIMITED)
            .map(BronzeFile::header)
            .anyMatch(header -> header.contains("column_" + header.size()));
  }

  boolean mayHaveLostDeclaredValues() {
    return reads(this::mayHaveLost) && files().anyMatch(BronzeFile::declaresTypes);
  }

  boolean mayHaveLostTheSignOfAZero() {
    return reads((type, reading) -> SqlTypes.holdsFloats(type))
        && files().anyMatch(file -> file.format().isColumnar());
  }

  /** The ledger does not have the zone of a file's writer. */
  boolean readsInstantsFromOrc() {
    return reads(
            (type, reading) ->
                reading.zone().isEmpty() && type.existsRecursively(DataTypes.TimestampType::equals))
        && files().anyMatch(file -> file.format() == Dialect.Format.ORC);
  }

  boolean readsTimesOfAWorkbookAsText() {
    return files()
        .filter(file -> file.format() == Dialect.Format.XLSX)
        .map(BuiltTable::columnsOfTimes)
        .anyMatch(
            times ->
                reads(
                    (type, reading) ->
                        (type.equals(DataTypes.StringType) || reading.parser().isPresent())
                            && reading.from().stream()
                                .anyMatch(from -> !Names.matching(from, times).isEmpty())));
  }

  private static List<String> columnsOfTimes(BronzeFile file) {
    TableForm form = file.schema().dialect().table();
    return IntStream.range(0, file.header().size())
        .filter(i -> form != null && new Shapes(form.shapes()).hasTimes(i))
        .mapToObj(file.header()::get)
        .toList();
  }

  /** Whether the contract reads such a column from the source. */
  private boolean reads(BiPredicate<DataType, ColumnRule.Reading> which) {
    return hasContract(
        rules ->
            rules.columns().stream()
                .anyMatch(
                    column ->
                        column
                            .reading()
                            .filter(reading -> which.test(column.type(), reading))
                            .isPresent()));
  }

  private boolean mayHaveLost(DataType type, ColumnRule.Reading reading) {
    return SqlTypes.holdsFloats(type)
        ? reading.keepsRowOnError() || quarantinedFor("is not a number")
        : type.equals(DataTypes.StringType) && !reading.trims() && reading.isPlain();
  }

  boolean remarked(String remark) {
    RowAccount account = record.account();
    return account != null
        && account.remarks().values().stream().anyMatch(found -> found.containsKey(remark));
  }

  private Stream<BronzeFile> files() {
    return segments.stayed().stream()
        .filter(BronzeFile.class::isInstance)
        .map(BronzeFile.class::cast);
  }

  boolean hasFilesOutOfOrder() {
    return silver()
        .filter(silver -> FileOrder.differsFromLanding(silver.contract(), segments.stayed()))
        .isPresent();
  }

  boolean quarantinedFor(String reason) {
    RowAccount account = record.account();
    return account != null
        && account.reasons().stream().anyMatch(found -> found.summary().endsWith(reason));
  }

  boolean keepsEventsForItsWhere() {
    return hasContract(rules -> rules.keepsEvents() && rules.mayFilterDeletes());
  }

  /** A table over Debezium's records without a key gains only the truncates that it quarantined. */
  boolean readsDebeziumOtherwise() {
    RowAccount account = record.account();
    return hasContract(
            rules -> rules.followsFeed() || (rules.keepsEvents() && rules.readsFlattenedFeed()))
        || ((account == null || account.quarantined() > 0)
            && files().anyMatch(file -> file.schema().dialect().debezium()));
  }

  boolean mayHaveKeptADeletedRow() {
    return hasContract(ContractRules::followsFeed) || quarantinedFor("is a tombstone");
  }

  boolean hasAnOptionalKeyPart() {
    return hasContract(rules -> !rules.optionalInKey().isEmpty());
  }

  /** The account has only the commonest reasons. */
  boolean mayHaveRefusedANullElement() {
    RowAccount account = record.account();
    return account != null
        && hasContract(rules -> rules.expansion().orElse(null) instanceof Expansion.Explode)
        && (quarantinedFor("is not an object")
            || quarantinedFor(ElementRecords.ABSENT)
            || account.reasons().stream().mapToLong(RowAccount.Reason::rows).sum()
                < account.quarantined());
  }

  private Optional<SilverTable> silver() {
    return pipeline.silverTable(table.name());
  }

  private boolean hasContract(Predicate<ContractRules> which) {
    return silver().map(SilverTable::contract).filter(which).isPresent();
  }

  boolean readsAFolder() {
    Set<String> folders =
        segments.current().stream()
            .flatMap(segment -> FolderValues.of(segment.name()).keySet().stream())
            .map(Names::loose)
            .collect(toImmutableSet());
    return silver()
        .map(
            silver ->
                silver.contract().columns().stream()
                    .flatMap(column -> column.reading().stream())
                    .flatMap(reading -> reading.from().stream())
                    .map(Names::loose)
                    .anyMatch(folders::contains))
        .orElse(!folders.isEmpty());
  }
}
