package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.internal.sql.spark.SqlQuery.seq;
import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlText;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.analysis.Star;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.analysis.UnresolvedExtractValue;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Cast$;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.LambdaFunction;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedArgumentExpression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.PlanExpression;
import org.apache.spark.sql.catalyst.expressions.UnresolvedNamedLambdaVariable;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.FractionalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import scala.Option;
import scala.collection.immutable.Seq;

/**
 * A function that a pipeline declares in SQL. Each call is replaced by its body, so that a contract
 * can evaluate it for one row. Spark's own SQL functions need a session, cannot aggregate, and are
 * refused in ORDER BY, explode and lambdas.
 *
 * @param parameters by name, in lower case
 * @param returns empty if it returns a table, which {@link Inliner} puts in the place of the call
 */
public record SqlFunction(
    String name, ImmutableMap<String, DataType> parameters, Optional<DataType> returns, String sql)
    implements DeclaredFunction {
  /** Marks the call that checks one argument of a function that returns a table. */
  private static final String ARGUMENT = "__lakehouse_argument";

  private static final int MOST_PARTS = 50_000;

  /** Spark parses these as columns. */
  private static final Set<String> CLOCK =
      Set.of("current_date", "current_time", "current_timestamp");

  @Override
  public String hash() {
    String text =
        Maps.transformValues(parameters, DataType::catalogString)
            + returns.map(DataType::catalogString).orElse("table")
            + " "
            + sql.strip();
    return Externals.FUNCTION + Hashing.sha256().hashString(text, UTF_8);
  }

  /** A query that calls it, for finding the mistakes in it. */
  public String trial() {
    Stream<String> values =
        parameters.values().stream()
            .map(
                type ->
                    "cast("
                        + (type instanceof NumericType ? "1" : "null")
                        + " as "
                        + type.sql()
                        + ")");
    return (returns.isPresent() ? "select " : "select * from ")
        + SqlTypes.identifier(name)
        + values.collect(joining(", ", "(", ")"));
  }

  /**
   * Analyzes the {@link #trial}, and returns the parameters whose bare names could also mean a
   * column of the function's query.
   */
  public Set<String> clashes(SqlQuery trial, Map<String, StructType> tables, SqlAnalyzer analyzer)
      throws SqlProblem {
    // Within a query, Spark would give a syntax error the line of the call.
    if (returns.isPresent()) {
      SqlProblem.catching(this::body);
    }
    Set<String> columns = new HashSet<>();
    for (LogicalPlan step : SafePlan.PLANS.depthFirstPreOrder(analyzer.analyze(trial, tables))) {
      for (Expression part : SafePlan.expressionsOf(step)) {
        // A parameter in a SELECT list is a cast under its own name.
        if (part instanceof Alias alias
            && !(alias.child() instanceof Cast && alias.references().isEmpty())) {
          columns.add(lower(alias.name()));
        } else if (part instanceof Attribute column
            && !(step instanceof CTERelationRef)
            && !step.inputSet().contains(column)) {
          columns.add(lower(column.name()));
        }
      }
    }
    return returns.isPresent() ? Set.of() : Sets.intersection(bareParameters(), columns);
  }

  /**
   * The parameters that a bare name stands for. In a query, one that is written as {@code
   * function.name} leaves its bare name to a column.
   */
  private Set<String> bareParameters() {
    String code = returns.isPresent() ? "" : new SqlText(sql).code();
    return Sets.filter(
        parameters.keySet(),
        each -> !Pattern.compile("\\b" + name + "\\s*\\.\\s*" + each + "\\b").matcher(code).find());
  }

  @Override
  public Expression call(Seq<Expression> arguments) {
    SqlExternals.noteCall(this);
    List<String> names = parameters.keySet().asList();
    if (returns.isEmpty()) {
      if (arguments.size() != 3 || !arguments.head().toString().equals(ARGUMENT)) {
        throw SqlParser.problemHere(name + " returns a table. Call it after FROM.");
      }
      return typed(arguments.apply(1).toString(), arguments.apply(2));
    }
    DeclaredFunction.requireArguments(name, names.size(), arguments);
    Map<String, Expression> values =
        Maps.toMap(names, each -> typed(each, arguments.apply(names.indexOf(each))));
    Expression body = body();
    requireClosed(
        bind(
            body, Maps.transformValues(values, any -> Literal.TrueLiteral()), parameters.keySet()));
    Expression bound = bind(body, values, parameters.keySet());
    if (Iterables.size(Iterables.limit(SafePlan.partsOf(bound), MOST_PARTS)) == MOST_PARTS) {
      throw SqlParser.problemHere(
          "With its arguments in place, "
              + name
              + " has more than the limit of "
              + Words.number(MOST_PARTS)
              + " parts. Compute them in a column first.");
    }
    return new Cast(bound, returns.get(), Option.empty(), EvalMode.ANSI());
  }

  /** Parses the SQL of a function that returns a value. */
  private Expression body() {
    SqlText text = new SqlText(sql);
    if (text.code().matches("(?s)\\s*(select|with)\\s.*")) {
      throw SqlProblem.onLine(
          1,
          "It is a query. Write an expression without SELECT, or give the function returns: table.");
    }
    return SqlParser.expression(text.statement());
  }

  /**
   * Returns the query of a function that returns a table, with these constants for its parameters.
   */
  LogicalPlan query(Seq<Expression> arguments) throws SqlProblem {
    List<String> names = parameters.keySet().asList();
    DeclaredFunction.requireArguments(name, names.size(), arguments);
    if (asJava(arguments).stream().anyMatch(argument -> outsider(argument).isPresent())) {
      throw SqlParser.problemHere(
          name
              + " returns a table, so its arguments must be constants. To use a column, join a view.");
    }
    Map<String, Expression> values =
        Maps.toMap(
            names,
            each -> {
              Expression check =
                  SqlParser.expression(
                      "%s('%s', '%s', null)".formatted(SqlTypes.identifier(name), ARGUMENT, each));
              return check.withNewChildren(
                  seq(
                      List.of(
                          check.children().head(),
                          check.children().apply(1),
                          arguments.apply(names.indexOf(each)))));
            });
    Set<String> bare = Set.copyOf(bareParameters());
    return Inliner.mapSteps(
        SqlQuery.parse(sql).plan(),
        step ->
            step.mapExpressions(
                part -> {
                  Expression bound = bind(part, values, bare);
                  // What a SELECT list has must keep its name.
                  return (step instanceof Project || step instanceof Aggregate)
                          && part instanceof UnresolvedAttribute column
                          && !(bound instanceof NamedExpression)
                      ? RowsBehind.named(bound, column.nameParts().last())
                      : bound;
                }));
  }

  /** Puts values in the place of parameters, but where a lambda has a variable of the same name. */
  private Expression bind(Expression part, Map<String, Expression> values, Set<String> bare) {
    List<String> path = pathOf(part);
    boolean isQualified =
        path.size() > 1
            && lower(path.get(0)).equals(name)
            && values.containsKey(lower(path.get(1)));
    if (isQualified || (!path.isEmpty() && bare.contains(lower(path.get(0))))) {
      int first = isQualified ? 1 : 0;
      Expression value = requireNonNull(values.get(lower(path.get(first))));
      for (String field : path.subList(first + 1, path.size())) {
        value =
            new UnresolvedExtractValue(
                value, new Literal(UTF8String.fromString(field), DataTypes.StringType));
      }
      return value;
    }
    Set<String> visible = Sets.difference(bare, variablesOf(part));
    return part.mapChildren(child -> bind(child, values, visible));
  }

  /**
   * A name that is no parameter would be taken for a column of whichever query calls the function.
   */
  private void requireClosed(Expression body) {
    Optional<Expression> outsider = outsider(body);
    if (outsider.isPresent()) {
      List<String> path = pathOf(outsider.get());
      throw SqlParser.problemAt(
          outsider.get().origin(),
          path.isEmpty()
              ? name
                  + " gives one value from its parameters alone. To read a table, give it returns: table."
              : name
                  + " has no parameter "
                  + quote(path.get(0))
                  + ". "
                  + (parameters.isEmpty()
                      ? "Add it under \"parameters\"."
                      : Suggestions.among(path.get(0), parameters.keySet())));
    }
  }

  /** The first column, star or subquery in an expression. */
  private static Optional<Expression> outsider(Expression whole) {
    return outsider(whole, CLOCK);
  }

  private static Optional<Expression> outsider(Expression part, Set<String> known) {
    List<String> path = pathOf(part);
    if (part instanceof PlanExpression
        || part instanceof Star
        || (!path.isEmpty() && !known.contains(lower(path.get(0))))) {
      return Optional.of(part);
    }
    boolean counts =
        part instanceof UnresolvedFunction call
            && call.nameParts().last().equalsIgnoreCase("count");
    return asJava(part.children()).stream()
        .filter(child -> !(counts && child instanceof Star))
        .flatMap(child -> outsider(child, Sets.union(known, variablesOf(part))).stream())
        .findFirst();
  }

  /**
   * An argument may be widened, or be a literal that reads as the type. Any other cast could fail
   * for some row, or cut a number short.
   */
  private Expression typed(String parameter, Expression argument) {
    if (argument instanceof NamedArgumentExpression) {
      throw SqlParser.problemHere(name + " takes its arguments by position.");
    }
    DataType wanted = requireNonNull(parameters.get(parameter));
    DataType given = argument.dataType();
    String subject =
        name + " takes " + wanted.simpleString() + " for " + quote(parameter) + ", but is given ";
    if (!argument.deterministic()) {
      throw SqlParser.problemHere(
          subject
              + "a random value, which each use would draw anew. Compute it in a column first.");
    }
    boolean isCut =
        wanted instanceof IntegralType
            && given instanceof FractionalType
            && !(given instanceof DecimalType exact && exact.scale() == 0);
    boolean isReadable =
        argument instanceof Literal
            && given instanceof StringType
            && SqlTypes.isSimple(wanted)
            && new Cast(argument, wanted, Option.apply("UTC"), EvalMode.TRY()).eval(null) != null;
    if (isCut || !(isReadable || Cast$.MODULE$.canANSIStoreAssign(given, wanted))) {
      throw SqlParser.problemHere(
          subject + given.simpleString() + ". Cast it, or change the parameter's type.");
    }
    return new Cast(argument, wanted, Option.empty(), EvalMode.ANSI());
  }

  private static List<String> pathOf(Expression part) {
    if (part instanceof UnresolvedAttribute column) {
      return asJava(column.nameParts());
    }
    return part instanceof UnresolvedNamedLambdaVariable inLambda
        ? asJava(inLambda.nameParts())
        : List.of();
  }

  private static Set<String> variablesOf(Expression part) {
    return part instanceof LambdaFunction lambda
        ? asJava(lambda.arguments()).stream()
            .map(each -> lower(each.name()))
            .collect(toImmutableSet())
        : Set.of();
  }

  private static String lower(String word) {
    return word.toLowerCase(Locale.ROOT);
  }
}
