package dev.lakehouse.core.internal.store;

import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The settings for paths that no pipeline has adopted. */
public final class StoreSettings {
  static volatile @Nullable Stores given;

  private StoreSettings() {}

  public static void use(Map<String, String> settings, Map<String, String> environment) {
    given = Stores.of(settings, environment);
  }

  public static void use(SparkSession spark, Stream<Path> places) {
    given = Stores.of(spark);
  }
}
