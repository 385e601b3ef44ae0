package dev.lakehouse.core.internal.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.internal.SQLConf;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The settings under which every pipeline's SQL is parsed and run. A table is a function of bronze
 * and the pipeline, so whoever runs it can choose how fast it is built, but not what it holds.
 */
public final class SqlSettings {
  private static final Logger LOG = LoggerFactory.getLogger(SqlSettings.class);

  /** The analyzer takes a pass or more for each WITH name or subquery that reads another. */
  public static final int MOST_PASSES = 1_000;

  /** The settings that differ from Spark's defaults, or whose default depends on the machine. */
  private static final ImmutableMap<String, String> FIXED =
      ImmutableMap.<String, String>builder()
          .put("spark.sql.ansi.enabled", "true")
          .put("spark.sql.session.timeZone", "UTC")
          .put("spark.sql.analyzer.maxIterations", String.valueOf(MOST_PASSES))
          .put("spark.sql.variable.substitute", "false")
          .put("spark.sql.runSQLOnFiles", "false")
          .put("spark.sql.datetime.java8API.enabled", "true")
          .put("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
          .put("spark.sql.parquet.datetimeRebaseModeInWrite", "CORRECTED")
          .put("spark.sql.files.ignoreMissingFiles", "false")
          .put("spark.sql.files.ignoreCorruptFiles", "false")
          .buildOrThrow();

  /**
   * The settings that only tune. They are the ones listed, so that one which a later Spark adds is
   * safe.
   */
  private static final Pattern TUNING =
      Pattern.compile(
          "spark\\.sql\\.(?!.*[Ll]egacy)("
              + "(adaptive|shuffle|files|codegen|cbo|statistics|optimizer|execution|exchange|join|sort|limit"
              + "|columnVector|objectHashAggregate|subexpressionElimination|constraintPropagation|streaming"
              + "|ui|debug|redaction|planChangeLog|catalog|artifact|hive|sources)\\..*"
              + "|(parquet|orc)\\.(enable|filterPushdown|pushdown|columnar).*"
              + "|(inMemory|broadcast|cteRecursion|max|leafNode|defaultCatalog|pivotMax).*"
              + "|.*([Tt]hreshold|maxIterations))");

  public static final SQLConf DEFAULTS = defaults();

  private SqlSettings() {}

  /** Undoes every setting that could change a query's result. */
  public static void fix(SQLConf settings) {
    asJava(settings.getAllConfs())
        .forEach(
            (key, value) -> {
              if (changesResults(key, settings)) {
                settings.unsetConf(key);
                if (!value.equals(DEFAULTS.getConfString(key, value))) {
                  LOG.info("{} is not applied, because it can change a table's rows", key);
                }
              }
            });
    FIXED.forEach(settings::setConfString);
  }

  /**
   * For work outside a session. Spark's parser would go by the thread's active session, which is
   * the caller's.
   */
  public static <T> T during(Supplier<T> work) {
    return during(DEFAULTS, work);
  }

  /** Does some work under a session's settings, whichever session is the thread's active one. */
  public static <T> T during(SparkSession spark, Supplier<T> work) {
    return during(Sessions.classic(spark).sessionState().conf(), work);
  }

  public static <T> T during(SQLConf settings, Supplier<T> work) {
    return SQLConf.withExistingConf(settings, work::get);
  }

  /** Spark still takes some old names of its settings, which it no longer lists. */
  private static boolean changesResults(String key, SQLConf settings) {
    return key.startsWith("spark.sql.")
        && !SQLConf.isStaticConfigKey(key)
        && (settings.isModifiable(key) || key.startsWith("spark.sql.legacy."))
        && !TUNING.matcher(key).matches();
  }

  private static SQLConf defaults() {
    SQLConf settings = new SQLConf();
    FIXED.forEach(settings::setConfString);
    return settings;
  }
}
