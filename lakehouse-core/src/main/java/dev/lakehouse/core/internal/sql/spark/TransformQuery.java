package dev.lakehouse.core.internal.sql.spark;

import static dev.lakehouse.core.internal.sql.spark.SqlQuery.seq;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.LocalTempView$;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.Deduplicate;
import org.apache.spark.sql.catalyst.plans.logical.Distinct;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.View;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.SparkStrategy;
import org.apache.spark.sql.execution.command.CreateViewCommand;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Function$;
import scala.Option;
import scala.collection.immutable.Seq;

/**
 * A transform as a query. It is applied to empty stand-ins for its inputs, in a session that can
 * run nothing. Its plan then gets the inputs' names in their place, and so is like parsed SQL.
 */
public final class TransformQuery implements Query {
  private static final String STAND_IN = "__lakehouse_input_";

  /** Spark's name for a function that has none. Only the transform's own code can have made it. */
  private static final String UNNAMED = "udf";

  private static final String JOB_GROUP = "spark.jobGroup.id";
  private static final String NO_JOBS = "lakehouse-transform-without-jobs";
  private static final String ACTS =
      "It writes, reads a path, or runs a job, as count, collect, cache and a pivot without values do. Only return a Dataset that is made from its inputs.";

  private final String table;
  private final JavaCode code;
  private final Transforms transforms = Transforms.find();

  /**
   * An order shows only once the transform is applied. Keeping an order that is none does no harm.
   */
  private volatile boolean mayBeOrdered = true;

  public TransformQuery(String table, JavaCode code) {
    this.table = table;
    this.code = code;
  }

  /** The names that the transform declares, in a fixed order. */
  public Set<String> inputs() {
    return new TreeSet<>(transforms.inputsOf(code.instance()));
  }

  public JavaCode code() {
    return code;
  }

  @Override
  public SqlQuery bind(Optional<SparkSession> spark, Map<String, StructType> tables)
      throws SqlProblem {
    SparkSession session =
        Sessions.workingCopy(
            spark.orElseThrow(() -> new SqlProblem("It cannot be checked without Spark.")));
    Referee referee = new Referee();
    LogicalPlan plan =
        rewrite(apply(session, tables, referee), step -> asSqlWouldBe(step, referee.views));
    SqlGuard.checkPipeline(plan);
    mayBeOrdered = SqlQuery.withTiesBroken(plan).isPresent();
    return new SqlQuery(rewrite(plan, TransformQuery::named), ImmutableList.of());
  }

  @Override
  public Dataset<Row> in(SparkSession spark, Map<String, Dataset<Row>> tables) {
    return in(this, spark, tables);
  }

  /** Returns the rows of a query that binds this transform. */
  Dataset<Row> in(Query whole, SparkSession spark, Map<String, Dataset<Row>> tables) {
    try {
      return whole
          .bind(Optional.of(spark), Maps.transformValues(tables, Dataset::schema))
          .in(spark, tables);
    } catch (SqlProblem problem) {
      throw LakehouseException.failed(
          "The transform of table " + quote(table) + " has failed: " + problem.getMessage());
    }
  }

  @Override
  public boolean isOrdered() {
    return mayBeOrdered;
  }

  @Override
  public Externals externals(Externals ofThePlan) {

    return new Externals(
            ofThePlan.clock(),
            ofThePlan.parsers(),
            ofThePlan.classes(),
            ofThePlan.opaque().stream().filter(name -> !name.equals(UNNAMED)).toList(),
            ofThePlan.asOf())
        .and(code.externals(code.name()));
  }

  private LogicalPlan apply(SparkSession session, Map<String, StructType> tables, Referee referee)
      throws SqlProblem {
    Sessions.classic(session).sessionState().catalog().clearTempTables();
    Sessions.classic(session).experimental().extraStrategies_$eq(seq(List.of(referee)));
    Function<String, Dataset<Row>> standIns =
        given -> {
          String name =
              tables.keySet().stream()
                  .filter(each -> each.equalsIgnoreCase(given))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          referee.refuse(
                              "It reads "
                                  + quote(String.valueOf(given))
                                  + ", which is not among its inputs. Add it to inputs()."));
          return Sessions.dataset(session, SqlAnalyzer.tableOf(requireNonNull(tables.get(name))))
              .as(STAND_IN + name)
              .as(name);
        };
    // A session that the transform holds itself has no referee, but its jobs start in this thread.
    SparkContext context = session.sparkContext();
    String callersGroup = context.getLocalProperty(JOB_GROUP);
    context.cancelJobGroupAndFutureJobs(NO_JOBS);
    context.setLocalProperty(JOB_GROUP, NO_JOBS);
    try {
      Dataset<Row> rows = session.withActive(() -> transforms.apply(code.instance(), standIns));
      if (referee.refusal == null && rows != null) {
        return rows.queryExecution().analyzed();
      }
    } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
      throw new SqlProblem(requireNonNullElse(referee.refusal, sentence(e)));
    } finally {
      context.setLocalProperty(JOB_GROUP, callersGroup);
    }
    throw new SqlProblem(requireNonNullElse(referee.refusal, "It returns null. Return a Dataset."));
  }

  private String sentence(Throwable thrown) {
    if (Throwables.getStackTraceAsString(thrown).contains(NO_JOBS)) {
      return ACTS;
    }
    String place =
        Stream.of(thrown.getStackTrace())
            .filter(frame -> frame.getClassName().startsWith(code.name()))
            .findFirst()
            .map(frame -> " That is at " + frame + ".")
            .orElse("");
    return (thrown instanceof AnalysisException
            ? ""
            : "It throws " + thrown.getClass().getName() + ": ")
        + SqlProblem.sentence(thrown)
        + place;
  }

  /** Spark asks it to plan each action and each command, before any of that is done. */
  private static final class Referee extends SparkStrategy {
    /** A refusal counts even if the transform catches the exception. */
    private volatile @Nullable String refusal;

    /** The temporary views that the transform has made. */
    private final Set<String> views = new ConcurrentSkipListSet<>(String.CASE_INSENSITIVE_ORDER);

    @Override
    public Seq<SparkPlan> apply(LogicalPlan plan) {
      if (plan.find(CreateViewCommand.class::isInstance).getOrElse(() -> plan)
              instanceof CreateViewCommand view
          && view.viewType() instanceof LocalTempView$) {
        views.add(view.name().table());
        return seq(List.of());
      }
      throw refuse(ACTS);
    }

    RuntimeException refuse(String why) {
      refusal = why;
      return LakehouseException.failed(why);
    }
  }

  /** Unwraps the transform's own views. Any other stays, for {@link SqlGuard} to refuse. */
  private static @Nullable LogicalPlan asSqlWouldBe(LogicalPlan step, Set<String> ownViews) {
    if (step instanceof View view
        && view.isTempView()
        && ownViews.contains(view.desc().identifier().unquotedString())) {
      return view.child();
    }
    return step instanceof Deduplicate unique && asJava(unique.keys()).equals(asJava(step.output()))
        ? new Distinct(unique.child())
        : null;
  }

  /** Reads a table by its name in place of its stand-in, whose columns keep their identities. */
  private static @Nullable LogicalPlan named(LogicalPlan step) {
    if (!(step instanceof SubqueryAlias alias && alias.alias().startsWith(STAND_IN))) {
      return null;
    }
    List<NamedExpression> columns =
        Lists.transform(
            asJava(step.output()),
            column ->
                RowsBehind.alias(
                    UnresolvedAttribute.quoted(column.name()), column.name(), column.exprId()));
    return new Project(
        seq(columns),
        SqlParser.query(
            "table " + SqlTypes.identifier(alias.alias().substring(STAND_IN.length()))));
  }

  private static LogicalPlan rewrite(
      LogicalPlan plan, Function<LogicalPlan, @Nullable LogicalPlan> rule) {
    return plan.transformUpWithSubqueries(
        Function$.MODULE$.unlift((LogicalPlan step) -> Option.apply(rule.apply(step))));
  }
}
