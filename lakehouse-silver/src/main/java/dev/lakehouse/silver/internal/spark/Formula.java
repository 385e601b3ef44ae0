package dev.lakehouse.silver.internal.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSortedSet;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.spark.FixedClock;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SqlSettings;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlExternals;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAlias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Cast$;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression$;
import org.apache.spark.sql.catalyst.optimizer.ComputeCurrentTime$;
import org.apache.spark.sql.catalyst.optimizer.ReplaceExpressions$;
import org.apache.spark.sql.catalyst.optimizer.RewriteWithExpression$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.trees.TreePattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.jdk.javaapi.CollectionConverters;

/**
 * A piece of a contract's SQL that is known to give one value from one row.
 *
 * @param reads the positions of the columns that it uses
 * @param repeatable false if it reads the clock, or is random
 */
public record Formula(
    Expression parsed,
    DataType type,
    ImmutableSortedSet<Integer> reads,
    boolean repeatable,
    Externals externals) {

  /** SQL whose result can be cast to a column's type. */
  public static Formula value(String sql, DataType type, StructType row, SqlAnalyzer analyzer)
      throws SqlProblem {
    Predicate<DataType> fits =
        found -> type.equals(DataTypes.NullType) || Cast$.MODULE$.canAnsiCast(found, type);
    String otherwise =
        "which cannot become " + type.simpleString() + ". Change the type or the SQL.";
    return analyze(sql, type, fits, otherwise, row, analyzer);
  }

  /** SQL that is true or false without a cast. */
  public static Formula condition(String sql, StructType row, SqlAnalyzer analyzer)
      throws SqlProblem {
    DataType type = DataTypes.BooleanType;
    return analyze(
        sql, type, type::equals, "not true or false. Write a comparison.", row, analyzer);
  }

  /**
   * {@code otherwise} ends the message for a result that is not null, and whose type does not fit.
   */
  private static Formula analyze(
      String sql,
      DataType type,
      Predicate<DataType> fits,
      String otherwise,
      StructType row,
      SqlAnalyzer analyzer)
      throws SqlProblem {
    Expression parsed = analyzer.parse(sql);
    if (SubqueryExpression$.MODULE$.hasSubquery(parsed)) {
      throw notOfOneRow();
    }
    LogicalPlan table = SqlAnalyzer.tableOf(row);
    LogicalPlan analyzed;
    Externals externals;
    try (SqlExternals calls = SqlExternals.open()) {
      analyzed = analyzer.analyze(select(parsed, table));
      externals = calls.in(parsed, analyzed);
    }
    if (!(analyzed instanceof Project project
        && project.child().equals(table)
        && project.projectList().size() == 1)) {
      throw notOfOneRow();
    }
    DataType found = project.schema().fields()[0].dataType();
    if (!found.equals(DataTypes.NullType) && !fits.test(found)) {
      throw new SqlProblem("It gives " + found.simpleString() + ", " + otherwise);
    }
    List<Attribute> columns = asJava(table.output());
    return new Formula(
        parsed,
        type,
        ImmutableSortedSet.copyOf(
            IntStream.range(0, columns.size())
                .filter(i -> project.references().contains(columns.get(i)))
                .iterator()),
        project.deterministic() && !project.containsPattern(TreePattern.CURRENT_LIKE()),
        externals);
  }

  /** Has Spark optimize it, over an empty stand-in for the rows, into a form that tasks can run. */
  public RowExpression compile(Dataset<Row> standIn) {
    LogicalPlan query = select(typed(), standIn.queryExecution().analyzed());
    Dataset<Row> rows = FixedClock.applyTo(Sessions.dataset(standIn.sparkSession(), query));
    return new RowExpression(rows.queryExecution().optimizedPlan(), this);
  }

  /**
   * Compiles it where there is no Spark session, as while files land. Of the optimizer, it applies
   * only the rules without which some functions cannot be computed.
   */
  public RowExpression compile(StructType row, SqlAnalyzer analyzer) throws SqlProblem {
    LogicalPlan analyzed = analyzer.analyze(select(typed(), SqlAnalyzer.tableOf(row)));
    return new RowExpression(
        SqlSettings.during(
            () ->
                ComputeCurrentTime$.MODULE$.apply(
                    RewriteWithExpression$.MODULE$.apply(
                        ReplaceExpressions$.MODULE$.apply(analyzed)))),
        this);
  }

  private Expression typed() {
    return new Cast(parsed, type, Option.empty(), EvalMode.ANSI());
  }

  private static Project select(Expression expression, LogicalPlan table) {
    NamedExpression named = new UnresolvedAlias(expression, Option.empty());
    return new Project(CollectionConverters.asScala(List.of(named)).toSeq(), table);
  }

  private static SqlProblem notOfOneRow() {
    return new SqlProblem(
        "A contract sees one row at a time. Move aggregates, windows, subqueries and explode to a gold table.");
  }
}
