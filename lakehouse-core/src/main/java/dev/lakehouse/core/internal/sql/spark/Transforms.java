package dev.lakehouse.core.internal.sql.spark;

import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Calls a user's transform. The gold module has the type, and provides this as a service. */
public interface Transforms {
  Class<?> type();

  Set<String> inputsOf(Object transform);

  @Nullable Dataset<Row> apply(Object transform, Function<String, Dataset<Row>> tables);

  static Transforms find() {
    return ServiceLoader.load(Transforms.class, Transforms.class.getClassLoader())
        .findFirst()
        .orElseThrow();
  }
}
