package dev.lakehouse.silver.internal.merge;

import static org.apache.spark.sql.functions.col;

import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import dev.lakehouse.silver.internal.contract.ReferenceValidator;
import dev.lakehouse.silver.internal.contract.ReferenceValidator.Parents;
import dev.lakehouse.silver.internal.contract.ValidatedRow;
import dev.lakehouse.silver.internal.history.EventShape;
import dev.lakehouse.silver.internal.history.Rank;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * The values that each segment of a table refers to, and whether they were found. When a parent
 * changes, it tells which segments have to be judged again, so that the others are not read.
 */
public record ReferenceIndex(SilverTable table, StepContext context) {
  private static final String FOUND = ValidatedRow.PREFIX + "found";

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

  /** The values of a column's parent, as the published table saw them. */
  public Dataset<Row> earlierParent(ColumnRule column) {
    return published().where(col(FOUND)).select(SqlTypes.column(column.name()));
  }

  /** Returns the segments that refer to a value which has come into a parent, or left it. */
  public List<Segment> judgedOtherwise(List<Segment> segments) {
    List<ColumnRule> columns =
        table.contract().referring().stream().filter(this::hasChangedParent).toList();
    if (columns.isEmpty()) {
      return List.of();
    }
    Column differs = functions.lit(false);
    for (int i = 0; i < columns.size(); i++) {
      Column hasChanged = col(FOUND).notEqual(col(ReferenceValidator.PARENT + i).isNotNull());
      differs = differs.or(SqlTypes.column(columns.get(i).name()).isNotNull().and(hasChanged));
    }
    Set<Long> places =
        Set.copyOf(
            ReferenceValidator.withParents(published(), columns, Parents.in(context::read))
                .where(differs)
                .select(EventShape.PLACE)
                .distinct()
                .as(Encoders.LONG())
                .collectAsList());
    return segments.stream()
        .filter(segment -> places.contains(Rank.of(segment, table.sources()).place()))
        .toList();
  }

  private boolean hasChangedParent(ColumnRule column) {
    String parent = column.limits().references().orElseThrow().table();
    return !context.changeOf(table.name(), parent).isUnchanged();
  }

  private Dataset<Row> published() {
    return SparkTable.read(context.spark(), context.previousFiles(table.references()));
  }
}
