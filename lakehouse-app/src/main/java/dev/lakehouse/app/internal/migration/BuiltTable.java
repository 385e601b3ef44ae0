package dev.lakehouse.app.internal.migration;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.Iterables;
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

  /** Whether the table may have other rows once it is built with a change. */
  boolean isTouchedBy(Revisions revision) {
    return switch (revision) {
      case LONG_MATCHES -> quarantinedFor("is too long for its pattern to be tried");
      case MIDNIGHT -> quarantinedFor("is not a timestamp that exists");
      case FOLDER_COLUMNS -> readsAFolder();
      case FIRST_CELLS -> hasCellsOfTheFirstRelease();
      case EXTERNALS -> mayHaveExternals();
      case FILE_ORDER ->
          hasContract(rules -> FileOrder.differsFromLanding(rules, segments.stayed()));
      case WRONG_UPDATES -> mayHaveBeenUpdatedWrongly();
      // The ledger does not say whether a source has broken records.
      case BROKEN_RECORDS -> contract().isEmpty() && !segments.current().isEmpty();
      case SHORT_YEARS -> remarked("more than 10 years ahead");
      case EARLY_ENDS -> files().anyMatch(BuiltTable::mayEndEarly);
      case TOPICS -> readsATopicOtherwise();
      // A header that ends in a delimiter has a last column without a name.
      case LAST_DELIMITER ->
          mayHaveQuarantined()
              && files(Dialect.Format.DELIMITED)
                  .map(BronzeFile::header)
                  .anyMatch(header -> header.contains("column_" + header.size()));
      case FILTERED_KEYS -> hasContract(rules -> rules.keepsEvents() && rules.mayFilterDeletes());
      case OPTIONAL_KEYS -> hasContract(rules -> !rules.optionalInKey().isEmpty());
      case NULL_ELEMENTS -> mayHaveRefusedANullElement();
      case DECLARED_VALUES ->
          reads(this::mayHaveLost) && files().anyMatch(BronzeFile::declaresTypes);
      // A table over Debezium's records without a key gains only the truncates that it quarantined.
      case FEED_ORDER ->
          hasContract(
                  rules ->
                      rules.followsFeed() || (rules.keepsEvents() && rules.readsFlattenedFeed()))
              || (mayHaveQuarantined()
                  && files().anyMatch(file -> file.schema().dialect().debezium()));
      case FEED_DELETES ->
          hasContract(ContractRules::followsFeed) || quarantinedFor("is a tombstone");
      case SIGNED_ZEROS ->
          reads((type, reading) -> SqlTypes.holdsFloats(type))
              && files().anyMatch(file -> file.format().isColumnar());
      // The ledger does not have the zone of a file's writer.
      case ORC_INSTANTS ->
          reads(
                  (type, reading) ->
                      reading.zone().isEmpty()
                          && type.existsRecursively(DataTypes.TimestampType::equals))
              && files(Dialect.Format.ORC).findAny().isPresent();
      case ELAPSED_TIMES ->
          files(Dialect.Format.XLSX).map(BuiltTable::columnsOfTimes).anyMatch(this::readsAsText);
    };
  }

  /** An update keeps the rows that 0.1.0 read, so it is the landing that tells. */
  private boolean hasCellsOfTheFirstRelease() {
    return files(Dialect.Format.XLSX, Dialect.Format.PARQUET)
        .findFirst()
        .filter(oldest -> Set.of("0.1.0", "").contains(releaseOf.apply(oldest.run())))
        .isPresent();
  }

  /** Goes by the text, since a plan analyzes nothing. A false alarm costs one build. */
  private boolean mayHaveExternals() {
    Stream<String> expressions =
        Stream.concat(
            columns().flatMap(column -> column.sql().or(column::backfill).stream()),
            contract().stream()
                .flatMap(
                    rules ->
                        Streams.concat(
                            rules.where().stream(),
                            rules.changes().deleteWhen().stream(),
                            rules.checks().values().stream())));
    return reads((type, reading) -> !reading.parser().map(Parsers::isBuiltIn).orElse(true))
        || Stream.concat(table.query().stream(), expressions.map("select "::concat))
            .anyMatch(sql -> SqlExternals.mayBeIn(sql, Parsers::isBuiltIn));
  }

  /** Release 0.2.0 recorded no verdict for an input whose changes it followed. */
  private boolean mayHaveBeenUpdatedWrongly() {
    Map<String, String> verdicts = record.basis().obstacles();
    return verdicts != null
        && !verdicts.keySet().containsAll(table.inputs())
        && record.builtInRun() > 1
        && table.query().filter(UNSAFE_TO_UPDATE.asPredicate()).isPresent();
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
  private boolean readsATopicOtherwise() {
    Optional<BronzeFile> first = files(Dialect.Format.MESSAGES).findFirst();
    return first.isPresent()
        && (mayHaveQuarantined()
            || first.get().schema().dialect().debezium()
            || readsAnyOf(Set.of("_key", "_tombstone")));
  }

  private boolean readsAsText(List<String> fields) {
    return reads(
        (type, reading) ->
            (type.equals(DataTypes.StringType) || reading.parser().isPresent())
                && reading.from().stream()
                    .anyMatch(from -> !Names.matching(from, fields).isEmpty()));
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
    return columns()
        .anyMatch(
            column -> column.reading().filter(how -> which.test(column.type(), how)).isPresent());
  }

  private boolean readsAnyOf(Set<String> looseNames) {
    return reads(
        (type, reading) ->
            reading.from().stream().map(Names::loose).anyMatch(looseNames::contains));
  }

  private boolean mayHaveQuarantined() {
    return record.account() == null || record.account().quarantined() > 0;
  }

  private boolean mayHaveLost(DataType type, ColumnRule.Reading reading) {
    return SqlTypes.holdsFloats(type)
        ? reading.keepsRowOnError() || quarantinedFor("is not a number")
        : type.equals(DataTypes.StringType) && !reading.trims() && reading.isPlain();
  }

  private boolean remarked(String remark) {
    RowAccount account = record.account();
    return account != null
        && account.remarks().values().stream().anyMatch(found -> found.containsKey(remark));
  }

  /** The files that have stayed, in any of these formats if some are given. */
  private Stream<BronzeFile> files(Dialect.Format... formats) {
    return Streams.stream(Iterables.filter(segments.stayed(), BronzeFile.class))
        .filter(file -> formats.length == 0 || List.of(formats).contains(file.format()));
  }

  private boolean quarantinedFor(String reason) {
    RowAccount account = record.account();
    return account != null
        && account.reasons().stream().anyMatch(found -> found.summary().endsWith(reason));
  }

  /** The account has only the commonest reasons. */
  private boolean mayHaveRefusedANullElement() {
    RowAccount account = record.account();
    return account != null
        && hasContract(rules -> rules.expansion().orElse(null) instanceof Expansion.Explode)
        && (quarantinedFor("is not an object")
            || quarantinedFor(ElementRecords.ABSENT)
            || account.reasons().stream().mapToLong(RowAccount.Reason::rows).sum()
                < account.quarantined());
  }

  private Optional<ContractRules> contract() {
    return pipeline.silverTable(table.name()).map(SilverTable::contract);
  }

  private Stream<ColumnRule> columns() {
    return contract().stream().flatMap(rules -> rules.columns().stream());
  }

  private boolean hasContract(Predicate<ContractRules> which) {
    return contract().filter(which).isPresent();
  }

  private boolean readsAFolder() {
    Set<String> folders =
        segments.current().stream()
            .flatMap(segment -> FolderValues.of(segment.name()).keySet().stream())
            .map(Names::loose)
            .collect(toImmutableSet());
    return contract().isPresent() ? readsAnyOf(folders) : !folders.isEmpty();
  }
}
