package dev.lakehouse.app.internal.measure.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanHelper;

/** What a query's plan does with data files. */
public final class Scans {
  private Scans() {}

  /** The files that a query which has run could not skip. */
  public static long filesRead(Dataset<Row> query) {
    return scans(query.queryExecution().executedPlan())
        .mapToLong(scan -> scan.metrics().apply("numFiles").value())
        .sum();
  }

  /** The columns in the filters that Spark pushes down to a table. */
  public static Stream<String> filteredColumns(Dataset<Row> query, TableFiles table) {
    return scans(query.queryExecution().sparkPlan())
        .filter(scan -> scan.relation().location() instanceof SparkTable files && files.isOf(table))
        .flatMap(
            scan ->
                Stream.concat(
                    asJava(scan.partitionFilters()).stream(), asJava(scan.dataFilters()).stream()))
        // Spark adds this one to every join key.
        .filter(filter -> !(filter instanceof IsNotNull))
        .flatMap(filter -> asJava(filter.references().toSeq()).stream())
        .filter(column -> SqlTypes.isSimple(column.dataType()))
        .map(Attribute::name)
        .distinct();
  }

  private static Stream<FileSourceScanExec> scans(SparkPlan plan) {
    AdaptiveSparkPlanHelper plans = new AdaptiveSparkPlanHelper() {};
    return Stream.concat(Stream.of(plan), asJava(plans.subqueriesAll(plan)).stream())
        .flatMap(part -> asJava(plans.collectLeaves(part)).stream())
        .filter(FileSourceScanExec.class::isInstance)
        .map(FileSourceScanExec.class::cast);
  }
}
