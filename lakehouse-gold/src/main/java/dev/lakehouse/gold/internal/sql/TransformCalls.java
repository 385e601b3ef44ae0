package dev.lakehouse.gold.internal.sql;

import dev.lakehouse.core.internal.sql.spark.Transforms;
import dev.lakehouse.gold.Transform;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Lets the loader and the analyzer, which do not know this module, call a {@link Transform}. */
public final class TransformCalls implements Transforms {
  @Override
  public Class<?> type() {
    return Transform.class;
  }

  @Override
  public Set<String> inputsOf(Object transform) {
    return ((Transform) transform).inputs();
  }

  @Override
  public Dataset<Row> apply(Object transform, Function<String, Dataset<Row>> tables) {
    return ((Transform) transform).apply(tables::apply);
  }
}
