package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.lakehouse.app.internal.planning.TableKinds;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.TableBuilder;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Finds the mistakes that take Spark's analyzer to see, and reports them with the loader's. */
public final class PipelineCheck {

  private PipelineCheck() {}

  /** The file, unless the loader has found a mistake. */
  public static PipelineFile sound(PipelineFile file) {
    if (!file.isSound()) {
      validate(file);
    }
    return file;
  }

  /** An analyzer for the pipeline's queries. It starts Spark only if a transform is among them. */
  public static SqlAnalyzer analyzer(PipelineSpec pipeline, Supplier<SparkSession> sessions) {
    if (pipeline.tables().stream().allMatch(table -> table.transform().isEmpty())) {
      return SqlFunctions.analyzer().declare(pipeline.project().functions());
    }
    SparkSession session = Sessions.workingCopy(sessions.get());
    SqlFunctions.register(session);
    return SqlAnalyzer.of(session).declare(pipeline.project().functions());
  }

  /** Throws every mistake that shows without input files and without starting Spark. */
  public static void validate(PipelineFile file) {
    check(file, file.pipeline(), SqlFunctions.analyzer(), Map.of());
  }

  /**
   * Throws every mistake, or gives the builder of each table and view by its name. The analyzer and
   * its session then have the pipeline's functions.
   *
   * @param pipeline that of {@code file}, on the lake that the caller has chosen
   * @param sources the columns of bronze sources; SQL over a source that is not here is passed over
   */
  public static Map<String, TableBuilder> check(
      PipelineFile file,
      PipelineSpec pipeline,
      SqlAnalyzer analyzer,
      Map<String, StructType> sources) {
    ConfigLocation top = file.inspect();
    analyzer.declare(pipeline.project().functions());
    PipelineSpec stored = pipeline.withViewsStored();
    // A name may be given twice in a pipeline with mistakes.
    Map<String, Table> inlined = new HashMap<>();
    Iterables.concat(pipeline.tables(), pipeline.views())
        .forEach(table -> inlined.put(table.name(), table));
    Map<String, StructType> schemas = new HashMap<>(sources);
    Map<String, TableBuilder> builders = new HashMap<>();
    for (Table table : stored.tables()) {
      TableKinds.of(
              table.hasContract() ? table : requireNonNull(inlined.get(table.name())), pipeline)
          .check(
              schemas,
              name -> requireNonNull(builders.get(name)).isRepeatable(),
              analyzer,
              top.at(table.layer(), table.name()))
          .ifPresent(
              builder -> {
                builders.put(table.name(), builder);
                schemas.putAll(builder.schemas());
              });
    }
    new FunctionCheck(pipeline.project(), schemas, analyzer).run(top);
    for (Table table : stored.tables()) {
      new RuleCheck(table.name(), schemas, analyzer)
          .run(pipeline, table, top.at(table.layer(), table.name()));
    }
    for (Objective objective : pipeline.objectives()) {
      if (objective instanceof Objective.Latency latency) {
        new RuleCheck(latency.name(), schemas, analyzer)
            .analyze(
                latency.query(),
                pipeline.project().scope(),
                latency.inputs(),
                "the SQL of objective " + quote(latency.name()),
                top.at("objectives", latency.name(), "query"));
      }
    }
    ClearColumns.check(stored, schemas, analyzer, top);
    top.throwIfAnyMistake();
    return builders;
  }
}
