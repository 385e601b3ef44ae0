package dev.lakehouse.core.internal.sql.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.external.HashedFunction;
import dev.lakehouse.core.internal.spark.FixedClock;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.expressions.CallMethodViaReflection;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;
import org.apache.spark.sql.catalyst.expressions.UserDefinedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.trees.TreeNode;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Product;

/** Finds the clock and the code that a piece of SQL depends on. */
public final class SqlExternals implements AutoCloseable {
  /**
   * A function in SQL leaves no trace in an analyzed plan, so its calls are noted while Spark
   * resolves them.
   */
  private static final ThreadLocal<@Nullable SqlExternals> OPEN = new ThreadLocal<>();

  /** Calls of a session's SQL functions, and reads of its variables. */
  private static final ImmutableSet<String> OF_THE_SESSION =
      ImmutableSet.of("SQLScalarFunction", "SQLTableFunction", "VariableReference");

  private static final Pattern CLOCK_OR_JAVA =
      Pattern.compile(
          "(?i)\\b(current_(date|time|timestamp)|localtimestamp|curdate|(try_)?reflect|java_method)\\b"
              + "|\\b(now|unix_timestamp)\\s*\\(\\s*\\)|['\"]\\s*(now|today|tomorrow|yesterday)\\b");

  private Externals called = Externals.NONE;

  private SqlExternals() {}

  /** Starts to note the functions that this thread's analysis calls. */
  public static SqlExternals open() {
    SqlExternals externals = new SqlExternals();
    OPEN.set(externals);
    return externals;
  }

  @Override
  public void close() {
    OPEN.remove();
  }

  static void noteCall(SqlFunction function) {
    SqlExternals open = OPEN.get();
    if (open != null) {
      open.called = open.called.and(Externals.ofParser(function.name(), function.hash()));
    }
  }

  public static Externals of(Query query, Map<String, StructType> tables, SqlAnalyzer analyzer)
      throws SqlProblem {
    try (SqlExternals calls = open()) {
      SqlQuery bound = analyzer.bind(query, tables);
      return query.externals(calls.in(bound.plan(), analyzer.analyze(bound, tables)));
    }
  }

  /**
   * Needs both forms, since a session's function may leave no trace of itself in the analyzed plan,
   * or have the name of one of Spark's.
   */
  public Externals in(TreeNode<?> parsed, LogicalPlan analyzed) {
    Externals found = nodesOf(analyzed).map(SqlExternals::ofNode).reduce(called, Externals::and);
    return foreignFunctions(parsed)
        .filter(name -> !found.parsers().containsKey(name))
        .map(Externals::ofOpaque)
        .reduce(found, Externals::and);
  }

  /** Whether a query may depend on anything, as far as that shows without analyzing it. */
  public static boolean mayBeIn(String sql, Predicate<String> isOurFunction) {
    try {
      return CLOCK_OR_JAVA.matcher(sql).find()
          || !foreignFunctions(SqlQuery.parse(sql).plan()).allMatch(isOurFunction);
    } catch (SqlProblem reportedByTheBuild) {
      return true;
    }
  }

  private static Stream<String> foreignFunctions(TreeNode<?> parsed) {
    Set<String> builtIn = Sessions.builtInFunctions();
    return nodesOf(parsed)
        .flatMap(
            node ->
                node instanceof UnresolvedFunction call && !call.isInternal()
                    ? Stream.of(String.join(".", asJava(call.nameParts())).toLowerCase(Locale.ROOT))
                    : Stream.empty())
        .filter(name -> !builtIn.contains(name));
  }

  private static Externals ofNode(TreeNode<?> node) {
    Optional<HashedFunction> ours =
        node instanceof ScalaUDF udf ? HashedFunction.behind(udf.function()) : Optional.empty();
    if (ours.isPresent()) {
      return ours.get().externals();
    }
    if (node instanceof UserDefinedExpression call) {
      return Externals.ofOpaque(call.name().toLowerCase(Locale.ROOT));
    }
    if (node instanceof CallMethodViaReflection call) {
      String owner = String.valueOf(call.children().head().eval(null));
      return owner.startsWith("java.time.") && call.method().getName().equals("now")
          ? Externals.reading(Externals.Clock.TIME)
          : Externals.ofClass(owner);
    }
    if (OF_THE_SESSION.contains(node.nodeName())) {
      return Externals.ofOpaque("SQL of the session");
    }
    return node instanceof Expression call
        ? Externals.reading(FixedClock.readBy(call))
        : Externals.NONE;
  }

  /** Unlike a walk over children, this reaches subqueries, WITH clauses and inline tables. */
  static Stream<TreeNode<?>> nodesOf(TreeNode<?> root) {
    Stream.Builder<TreeNode<?>> nodes = Stream.builder();
    Set<Object> seen = Sets.newIdentityHashSet();
    Deque<Object> next = new ArrayDeque<>(List.of(root));
    while (!next.isEmpty()) {
      Object part = next.remove();
      if (part instanceof TreeNode<?> node) {
        nodes.add(node);
      }
      scala.collection.Iterator<?> inner =
          part instanceof scala.collection.Iterable<?> list
              ? list.iterator()
              : ((Product) part).productIterator();
      while (inner.hasNext()) {
        Object each = inner.next();
        if ((each instanceof Product || each instanceof scala.collection.Iterable)
            && seen.add(each)) {
          next.add(each);
        }
      }
    }
    return nodes.build();
  }
}
