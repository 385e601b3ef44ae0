package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.spark.ClockWords;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SparkVersions;
import dev.lakehouse.core.internal.spark.SqlSettings;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.QueryPlanningTracker;
import org.apache.spark.sql.catalyst.analysis.Analyzer;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry$;
import org.apache.spark.sql.catalyst.analysis.TableFunctionRegistry$;
import org.apache.spark.sql.catalyst.catalog.InMemoryCatalog;
import org.apache.spark.sql.catalyst.catalog.SessionCatalog;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;
import scala.collection.immutable.Seq;

/** Resolves the names and types in a plan, as Spark does before it runs one. */
public record SqlAnalyzer(
    Optional<SparkSession> session,
    FunctionRegistry registry,
    UnaryOperator<LogicalPlan> analyzer) {

  /** Knows the functions that are registered in the session. */
  public static SqlAnalyzer of(SparkSession spark) {
    return new SqlAnalyzer(
        Optional.of(spark),
        Sessions.classic(spark).sessionState().functionRegistry(),
        plan -> Sessions.dataset(spark, plan).queryExecution().analyzed());
  }

  /** Knows Spark's built-in functions and the given ones, and starts no Spark. */
  public static SqlAnalyzer standalone(
      Map<String, scala.Function1<Seq<Expression>, Expression>> functions) {
    FunctionRegistry registry = FunctionRegistry$.MODULE$.builtin().clone();
    functions.forEach(
        (name, builder) -> registry.createOrReplaceTempFunction(name, builder, "java_udf"));
    SessionCatalog catalog =
        new SessionCatalog(
            new InMemoryCatalog(new SparkConf(false), new Configuration(false)),
            registry,
            TableFunctionRegistry$.MODULE$.builtin());
    Analyzer analyzer = SparkVersions.analyzer(catalog);
    return new SqlAnalyzer(
        Optional.empty(),
        registry,
        plan ->
            SqlSettings.during(
                () ->
                    analyzer.executeAndCheck(
                        plan, new QueryPlanningTracker(scala.Option.empty()))));
  }

  /** Adds a pipeline's functions to this analyzer, and so to its session if it has one. */
  public SqlAnalyzer declare(Map<String, DeclaredFunction> functions) {
    functions.forEach(
        (name, function) -> { // The check of the pipeline refuses a name of Spark's.
          if (!Sessions.builtInFunctions().contains(name)) {
            registry.createOrReplaceTempFunction(name, function::call, "java_udf");
          }
        });
    return this;
  }

  /** A stand-in for a table of which only the columns are known. */
  public static LogicalPlan tableOf(StructType schema) {
    return LocalRelation$.MODULE$.apply(schema);
  }

  /** The columns of a pipeline's query, given those of its tables. */
  public StructType schemaOf(Query query, Map<String, StructType> tables) throws SqlProblem {
    return analyze(query, tables).schema();
  }

  SqlQuery bind(Query query, Map<String, StructType> tables) throws SqlProblem {
    return query.bind(session, tables);
  }

  LogicalPlan analyze(Query query, Map<String, StructType> tables) throws SqlProblem {
    return analyze(bind(query, tables).over(Maps.transformValues(tables, SqlAnalyzer::tableOf)));
  }

  /** Parses under the settings that {@link #analyze} works with. */
  public Expression parse(String expression) throws SqlProblem {
    SQLConf settings =
        session
            .map(spark -> Sessions.classic(spark).sessionState().conf())
            .orElse(SqlSettings.DEFAULTS);
    return SqlProblem.catching(() -> SqlParser.expression(expression, settings));
  }

  /**
   * For a pipeline's SQL, over tables from {@link #tableOf}. It refuses what {@link SqlGuard} does.
   */
  public LogicalPlan analyze(LogicalPlan plan) throws SqlProblem {
    LogicalPlan analyzed =
        SqlProblem.catching(() -> ClockWords.inCasts(analyzer.apply(plan)), this::functionNames);
    SqlGuard.checkPipeline(analyzed);
    return analyzed;
  }

  private Set<String> functionNames() {
    return asJava(registry.listFunction()).stream()
        .map(name -> name.funcName())
        .collect(toImmutableSet());
  }
}
