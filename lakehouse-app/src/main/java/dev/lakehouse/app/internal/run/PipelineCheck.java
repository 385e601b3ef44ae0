package dev.lakehouse.app.internal.run;

import static dev.lakehouse.core.internal.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.Spot;
import dev.lakehouse.core.internal.pipeline.ChartRule;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Objective;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.gold.internal.SqlMart;
import dev.lakehouse.gold.internal.window.WindowQuery;
import dev.lakehouse.silver.internal.ContractPlan;
import dev.lakehouse.silver.internal.SilverBuild;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.sql.types.StructType;

/** Finds the mistakes that take Spark's analyzer to see, and reports them with the loader's. */
public final class PipelineCheck {
  /** The checked form of each silver table and each window, by its name. */
  record Plans(Map<String, ContractPlan> contracts, Map<String, WindowQuery> windows) {}

  private PipelineCheck() {}

  /** A pipeline file in which the loader found no mistake. If it found any, all are thrown. */
  public static PipelineFile load(Path path, Map<String, String> environment) {
    PipelineFile file = PipelineFile.read(path, environment);
    if (!file.isSound()) {
      validate(file);
    }
    return file;
  }

  /** Throws every mistake that shows without input files and without starting Spark. */
  public static void validate(PipelineFile file) {
    check(file, SqlFunctions.analyzer(), Map.of());
  }

  /**
   * Throws every mistake, or gives the plans.
   *
   * @param sources the columns of bronze sources; SQL over a source that is not here is passed over
   */
  static Plans check(PipelineFile file, SqlAnalyzer analyzer, Map<String, StructType> sources) {
    Spot top = file.inspect();
    Map<String, StructType> schemas = new HashMap<>(sources);
    Map<String, ContractPlan> contracts = new HashMap<>();
    Map<String, WindowQuery> windows = new HashMap<>();
    for (Table table : file.pipeline().tables()) {
      Spot spot = top.at(table.layer(), table.name());
      if (table instanceof SilverTable silver && !silver.contract().columns().isEmpty()) {
        contracts.put(
            silver.name(),
            new ContractPlan(silver.contract(), "table " + quote(silver.name()), analyzer, spot));
        Layouts.check(
            silver.storage().layout(),
            silver.contract().tableSchema(),
            silver.name(),
            spot.at("layout"));
        schemas.put(silver.name(), silver.contract().tableSchema());
        schemas.put(silver.quarantine(), SilverBuild.QUARANTINE);
      } else if (table instanceof GoldTable gold && schemas.keySet().containsAll(gold.inputs())) {
        new SqlMart(gold)
            .check(Maps.filterKeys(schemas, gold.inputs()::contains), analyzer, spot)
            .ifPresent(schema -> schemas.put(gold.name(), schema));
      } else if (table instanceof WindowTable window && schemas.containsKey(window.from())) {
        WindowQuery query = new WindowQuery(window, schemas.get(window.from()), analyzer, spot);
        windows.put(window.name(), query);
        if (!requireNonNull(contracts.get(window.from())).isRepeatable()) {
          spot.at("from")
              .report(
                  "table "
                      + quote(window.name())
                      + " reads "
                      + quote(window.from())
                      + ", whose rows can change: its contract reads the clock or is random, and a window cannot take back a row that it has counted. Remove that; the window itself sets aside rows from the future.");
        }
        schemas.putAll(query.schemas());
      }
    }
    for (Map.Entry<String, ChartRule> chart : file.pipeline().charts().entrySet()) {
      String table = chart.getKey();
      if (schemas.containsKey(table)) {
        ChartCheck.run(chart.getValue(), table, schemas.get(table), top.at("gold", table, "chart"));
      }
    }
    for (Table table : file.pipeline().tables()) {
      Spot expect = top.at(table.layer(), table.name(), "expect");
      ExpectationCheck check = new ExpectationCheck(table.name(), schemas, analyzer);
      check.run(table.expectations().blocking(), expect);
      check.run(table.expectations().warning(), expect.at("warn"));
    }
    for (Objective objective : file.pipeline().objectives()) {
      if (objective instanceof Objective.Latency latency
          && schemas.keySet().containsAll(latency.inputs())) {
        checkQuery(latency, schemas, analyzer, top.at("objectives", latency.name(), "query"));
      }
    }
    top.throwIfAnyMistake();
    return new Plans(contracts, windows);
  }

  private static void checkQuery(
      Objective.Latency objective,
      Map<String, StructType> schemas,
      SqlAnalyzer analyzer,
      Spot spot) {
    try {
      analyzer.schemaOf(
          SqlQuery.parse(objective.query()),
          Maps.filterKeys(schemas, objective.inputs()::contains));
    } catch (SqlProblem problem) {
      spot.report(
          problem.line(),
          "the SQL of objective " + quote(objective.name()) + " is wrong: " + problem.getMessage());
    }
  }
}
