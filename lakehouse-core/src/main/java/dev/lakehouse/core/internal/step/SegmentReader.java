package dev.lakehouse.core.internal.step;

import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Reads bronze, whatever kind of source it came from. Reading throws for a segment that is not as
 * it landed.
 */
public interface SegmentReader {
  /** A text column for each column that the contract reads, and {@link RecordColumns}. */
  Dataset<Row> records(SparkSession spark, List<Segment> segments, ContractRules contract);

  /** A source as SQL sees it. */
  Dataset<Row> source(SparkSession spark, String name);

  boolean areWhole(List<Segment> segments);
}
