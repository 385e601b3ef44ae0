package dev.lakehouse.app.internal.measure;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.collect.Multisets;
import dev.lakehouse.app.internal.measure.spark.Scans;
import dev.lakehouse.core.internal.pipeline.TableLayout;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Proposes layouts for a table, from the columns by which queries filter it. */
final class Candidates {
  private static final int MOST_COLUMNS = 3;
  private static final int MOST_PARTITIONS = 300;

  private Candidates() {}

  /** The present layout comes first. */
  static List<TableLayout> of(
      SparkSession spark, TableFiles table, TableLayout present, List<Dataset<Row>> queries) {
    List<String> columns = filtered(table, queries);
    List<String> none = List.of();
    Set<TableLayout> layouts =
        new LinkedHashSet<>(List.of(present, present.withColumns(none, none, none)));
    columns.forEach(column -> layouts.add(present.withColumns(none, List.of(column), none)));
    if (columns.size() > 1) {
      layouts.add(present.withColumns(none, columns.subList(0, 2), none));
      layouts.add(present.withColumns(none, none, columns));
    }
    for (String column : columns) {
      if (canPartition(spark, table, column)) {
        List<String> next = columns.stream().filter(it -> !it.equals(column)).limit(1).toList();
        layouts.add(present.withColumns(List.of(column), next, none));
        break;
      }
    }
    layouts.add(
        present.withCompression(
            present.compression() == TableLayout.Compression.ZSTD
                ? TableLayout.Compression.SNAPPY
                : TableLayout.Compression.ZSTD));
    return List.copyOf(layouts);
  }

  /** The columns in the filters that Spark pushes down to the table, the commonest first. */
  private static List<String> filtered(TableFiles table, List<Dataset<Row>> queries) {
    Multiset<String> uses = LinkedHashMultiset.create();
    queries.forEach(query -> Scans.filteredColumns(query, table).forEach(uses::add));
    return Multisets.copyHighestCountFirst(uses).elementSet().stream().limit(MOST_COLUMNS).toList();
  }

  /** Empty text would become null, and so change the rows. */
  private static boolean canPartition(SparkSession spark, TableFiles table, String column) {
    List<Row> values =
        SparkTable.read(spark, table)
            .select(SqlTypes.column(column))
            .distinct()
            .takeAsList(MOST_PARTITIONS + 1);
    return table.schema().size() > 1
        && values.size() > 1
        && values.size() <= MOST_PARTITIONS
        && values.stream().noneMatch(value -> "".equals(value.get(0)));
  }
}
