package dev.lakehouse.silver.internal.merge;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static org.apache.spark.sql.functions.col;

import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Places;
import dev.lakehouse.silver.internal.history.Rank;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * The values that each segment of a table refers to, and whether they were found. When a parent
 * changes, it tells which segments have to be judged again, so that the others are not read.
 */
public record ReferenceIndex(SparkSession spark, SilverTable table, TableFiles published) {
  private static final String FOUND = ValidatedRow.PREFIX + "found";
  private static final String PARENT = ValidatedRow.PREFIX + "parent";

  /** A row has a value in one of the referring columns. */
  static StructType schema(ContractRules rules) {
    StructType schema =
        new StructType()
            .add(EventShape.PLACE, DataTypes.LongType)
            .add(FOUND, DataTypes.BooleanType);
    for (ColumnRule column : rules.referring()) {
      schema = schema.add(column.name(), column.type());
    }
    return schema;
  }

  /** The parents as the published table saw them. */
  public ReferenceValidator.Parents earlierParents() {
    return column ->
        SparkTable.read(spark, published).where(col(FOUND)).select(SqlTypes.column(column.name()));
  }

  /**
   * Returns those {@code segments} with a value in one of these columns that has come or gone. It
   * takes a job.
   */
  public List<Segment> affected(
      List<Segment> segments, List<ColumnRule> columns, ReferenceValidator.Parents parents) {
    Set<Long> places =
        columns.stream()
            .map(
                column ->
                    ReferenceValidator.withParent(
                            SparkTable.read(spark, published)
                                .where(SqlTypes.column(column.name()).isNotNull()),
                            column,
                            parents,
                            PARENT)
                        .where(col(FOUND).notEqual(col(PARENT).isNotNull()))
                        .select(EventShape.PLACE))
            .reduce(Dataset::union)
            .stream()
            .flatMap(all -> all.distinct().collectAsList().stream())
            .map(row -> row.getLong(0))
            .collect(toImmutableSet());
    return segments.stream()
        .filter(segment -> places.contains(Rank.of(segment, table.sources()).place()))
        .toList();
  }

  StagedTable changed(List<Segment> went, StagedTable came) throws IOException {
    return Places.replace(
        spark,
        published,
        Places.of(went, table.sources()),
        came,
        Storage.plain(table.storage().format()));
  }
}
