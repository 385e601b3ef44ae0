package dev.lakehouse.app;

import static org.apache.spark.sql.functions.desc;

import dev.lakehouse.gold.Tables;
import dev.lakehouse.gold.Transform;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The transform of the manual. */
public record BestDays(int count) implements Transform {
  @Override
  public Set<String> inputs() {
    return Set.of("revenue");
  }

  @Override
  public Dataset<Row> apply(Tables tables) {
    return tables.get("revenue").orderBy(desc("total")).limit(count);
  }
}
