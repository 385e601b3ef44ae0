package dev.lakehouse.core.internal.sql.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.StructType;

/**
 * The views and functions that some SQL uses, however indirectly. All names are in lower case.
 *
 * @param views the SQL of each
 * @param sources the pipeline's sources, whose broken records a view leaves out as a table would
 */
public record SqlScope(
    ImmutableSortedMap<String, String> views,
    ImmutableSortedMap<String, SqlFunction> functions,
    ImmutableSet<String> sources) {
  public static final SqlScope NONE =
      new SqlScope(ImmutableSortedMap.of(), ImmutableSortedMap.of(), ImmutableSet.of());

  /** Returns what a definition that uses these adds to its digest: nothing if there are none. */
  public String digest() {
    if (views.isEmpty() && functions.isEmpty()) {
      return "";
    }
    Hasher hasher = Hashing.sha256().newHasher();
    views.forEach((name, sql) -> hasher.putString(name + "\0" + sql.strip() + "\0", UTF_8));
    functions.forEach(
        (name, function) -> hasher.putString(name + "\0" + function.hash() + "\0", UTF_8));
    return " using " + hasher.hash();
  }

  /** Returns this scope with fewer views. The others are read like tables. */
  public SqlScope withViews(Predicate<String> which) {
    return new SqlScope(
        ImmutableSortedMap.copyOf(Maps.filterKeys(views, which::test)), functions, sources);
  }

  public SqlScope withoutViews() {
    return new SqlScope(ImmutableSortedMap.of(), functions, sources);
  }

  public boolean hasView(String name) {
    return views.containsKey(name.toLowerCase(Locale.ROOT));
  }

  /** Parses a query, and puts in the SQL of its views and of its functions that return tables. */
  public SqlQuery parse(String sql) throws SqlProblem {
    return new Inliner(this).inline(SqlQuery.parse(sql), /* isATable= */ false);
  }

  /**
   * Parses the query of a gold table, which leaves out broken records by the same rule as a view.
   */
  public SqlQuery parseTable(String sql) throws SqlProblem {
    return new Inliner(this).inline(SqlQuery.parse(sql), /* isATable= */ true);
  }

  /** Returns a transform as a query over the tables that its views read. */
  public Query over(TransformQuery transform) {
    return views.isEmpty() ? transform : new OverViews(transform, this);
  }

  private record OverViews(TransformQuery transform, SqlScope scope) implements Query {
    @Override
    public SqlQuery bind(Optional<SparkSession> spark, Map<String, StructType> tables)
        throws SqlProblem {
      Map<String, StructType> inputs =
          new HashMap<>(
              Maps.filterKeys(
                  tables, name -> transform.inputs().stream().anyMatch(name::equalsIgnoreCase)));
      for (String view :
          Sets.filter(transform.inputs(), name -> spark.isPresent() && scope.hasView(name))) {
        inputs.put(
            view,
            SqlAnalyzer.of(spark.orElseThrow())
                .schemaOf(scope.parse("table " + SqlTypes.identifier(view)), tables));
      }
      LogicalPlan plan = transform.bind(spark, inputs).plan();
      return new Inliner(scope)
          .inline(new SqlQuery(plan, TableReads.of(plan)), /* isATable= */ false);
    }

    @Override
    public Dataset<Row> in(SparkSession spark, Map<String, Dataset<Row>> tables) {
      return transform.in(this, spark, tables);
    }

    @Override
    public boolean isOrdered() {
      return transform.isOrdered();
    }

    @Override
    public Externals externals(Externals ofThePlan) {
      return transform.externals(ofThePlan);
    }
  }
}
