package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.OuterReference;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.expressions.WindowSpecDefinition;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.CountIf;
import org.apache.spark.sql.catalyst.expressions.aggregate.HyperLogLogPlusPlus;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Expand;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Range;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Follows marked columns through an analyzed query, to the columns of its result that are made from
 * their values. Filtering, joining and ordering pass no value on. Where it cannot tell, it takes a
 * column to be made from all that it could be.
 */
public final class ColumnFlow {
  private static final String MARK = "lakehouse.marked";

  /** The steps that compute with no other columns than those in their expressions. */
  private static final Set<String> READ_BY_NAME =
      Sets.union(
          QueryShape.PASSING,
          Set.of(
              "WithCTE",
              "Project",
              "Filter",
              "Join",
              "Aggregate",
              "Window",
              "Generate",
              "Union",
              "GlobalLimit",
              "LocalLimit",
              "Offset"));

  private final SetMultimap<ExprId, String> marks = LinkedHashMultimap.create();
  private final Map<Long, LogicalPlan> definitions = new HashMap<>();
  private final Set<String> all = new LinkedHashSet<>();
  private final boolean followsCounts;

  private ColumnFlow(LogicalPlan plan, boolean followsCounts) {
    this(plan, followsCounts, Set.of());
  }

  private ColumnFlow(LogicalPlan plan, boolean followsCounts, Set<ExprId> origins) {
    this.followsCounts = followsCounts;
    origins.forEach(column -> marks.put(column, MARK));
    visit(plan);
  }

  /** Returns a test for the columns of a plan that are made from one of {@code origins}. */
  static Predicate<Attribute> madeFrom(LogicalPlan plan, Set<ExprId> origins) {
    ColumnFlow flow = new ColumnFlow(plan, /* followsCounts= */ true, origins);
    return column -> flow.carriedBy(column).contains(MARK);
  }

  /** The mark is metadata, which survives the new identities that a self-join gives to columns. */
  public static Map<String, StructType> mark(
      Collection<String> tables,
      Function<String, StructType> schemas,
      BiPredicate<String, String> isMarked) {
    return Maps.toMap(
        tables,
        table ->
            new StructType(
                Arrays.stream(schemas.apply(table).fields())
                    .map(field -> mark(table, field, isMarked.test(table, field.name())))
                    .toArray(StructField[]::new)));
  }

  private static StructField mark(String table, StructField field, boolean isMarked) {
    Metadata mark = new MetadataBuilder().putString(MARK, table + "." + field.name()).build();
    return new StructField(
        field.name(), field.dataType(), field.nullable(), isMarked ? mark : Metadata.empty());
  }

  /**
   * For each column of the result, the marked ones that it is made from, as {@code table.column}.
   *
   * @param tables from {@link #mark}
   * @param followsCounts whether a count is made from what it counts, although it holds none of its
   *     values
   */
  public static ImmutableSetMultimap<String, String> of(
      Query query, Map<String, StructType> tables, SqlAnalyzer analyzer, boolean followsCounts)
      throws SqlProblem {
    LogicalPlan plan = analyzer.analyze(query, tables);
    ColumnFlow flow = new ColumnFlow(plan, followsCounts);
    ImmutableSetMultimap.Builder<String, String> origins = ImmutableSetMultimap.builder();
    asJava(plan.output()).forEach(column -> origins.putAll(column.name(), flow.carriedBy(column)));
    return origins.build();
  }

  /**
   * The marked columns, as {@code table.column}, that the query gives or computes with. One that a
   * star only hands on to a step that ignores it is not among them.
   *
   * @param tables from {@link #mark}
   */
  public static Set<String> used(Query query, Map<String, StructType> tables, SqlAnalyzer analyzer)
      throws SqlProblem {
    LogicalPlan plan = analyzer.analyze(query, tables);
    ColumnFlow flow = new ColumnFlow(plan, /* followsCounts= */ true);
    Set<String> used = new HashSet<>(flow.carriedBy(asJava(plan.output())));
    for (LogicalPlan step : SafePlan.PLANS.depthFirstPreOrder(plan)) {
      for (Expression value : asJava(step.expressions())) {
        if (!(value instanceof Attribute) || step instanceof Aggregate) {
          used.addAll(flow.carriedBy(value));
        }
      }
    }
    return used;
  }

  /**
   * The marked columns, as {@code table.column}, whose values can have any effect on the query's
   * rows. Where it cannot tell, it takes a column to have one.
   *
   * @param tables from {@link #mark}
   */
  public static Set<String> needed(
      Query query, Map<String, StructType> tables, SqlAnalyzer analyzer) throws SqlProblem {
    LogicalPlan plan = analyzer.analyze(query, tables);
    ColumnFlow flow = new ColumnFlow(plan, /* followsCounts= */ true);
    Set<String> needed = new HashSet<>(flow.carriedBy(asJava(plan.output())));
    for (LogicalPlan step : SafePlan.PLANS.depthFirstPreOrder(plan)) {
      // A leaf lists its own columns as its expressions.
      for (Expression value :
          step.children().isEmpty() ? List.<Expression>of() : asJava(step.expressions())) {
        boolean isHandedOn =
            step instanceof Project
                && (value instanceof Alias alias ? alias.child() : value) instanceof Attribute;
        if (!isHandedOn) {
          SafePlan.partsOf(value).forEach(part -> needed.addAll(flow.carriedBy(part)));
        }
      }
      if (!READ_BY_NAME.contains(step.nodeName())) {
        asJava(step.children())
            .forEach(child -> needed.addAll(flow.carriedBy(asJava(child.output()))));
      }
    }
    return needed;
  }

  private void visit(LogicalPlan plan) {
    List<LogicalPlan> children = asJava(plan.children());
    children.forEach(this::visit);
    asJava(plan.subqueries()).forEach(this::visit);
    List<Attribute> output = asJava(plan.output());
    if (plan instanceof LocalRelation) {
      output.stream()
          .filter(column -> column.metadata().contains(MARK))
          .forEach(column -> marks.put(column.exprId(), column.metadata().getString(MARK)));
      all.addAll(carriedBy(output));
    } else if (plan instanceof CTERelationDef definition) {
      definitions.put(definition.id(), definition);
    } else if (plan instanceof CTERelationRef reference
        && definitions.containsKey(reference.cteId())) {
      markByPosition(asJava(requireNonNull(definitions.get(reference.cteId())).output()), output);
    } else if (plan instanceof Union) {
      children.forEach(child -> markByPosition(asJava(child.output()), output));
    } else if (plan instanceof Expand expand) {
      asJava(expand.projections()).forEach(row -> markByPosition(asJava(row), output));
    } else if (!(plan instanceof Range)) {
      markNewColumns(plan, children);
    }
  }

  private void markByPosition(List<? extends Expression> values, List<Attribute> output) {
    IntStream.range(0, output.size())
        .forEach(i -> marks.putAll(output.get(i).exprId(), carriedBy(values.get(i))));
  }

  private void markNewColumns(LogicalPlan plan, List<LogicalPlan> children) {
    List<Expression> expressions = asJava(plan.expressions());
    List<Attribute> input =
        children.stream().flatMap(child -> asJava(child.output()).stream()).toList();
    Set<ExprId> known = new HashSet<>(Lists.transform(input, Attribute::exprId));
    for (Alias alias : Iterables.filter(expressions, Alias.class)) {
      known.add(alias.exprId());
      marks.putAll(alias.exprId(), carriedBy(alias));
      // A typed lambda's result is read from an object, by position, and may hold any input.
      if (alias.exists(BoundReference.class::isInstance)) {
        marks.putAll(alias.exprId(), carriedBy(input));
      }
    }
    List<Attribute> made =
        asJava(plan.output()).stream().filter(column -> !known.contains(column.exprId())).toList();
    if (!made.isEmpty()) {
      // Explode and its like say what they read. Any other step that makes columns may use all its
      // input, and one without input is the loop of a recursive query.
      Set<String> sources =
          Sets.union(
              carriedBy(expressions),
              children.isEmpty() ? all : carriedBy(plan instanceof Generate ? List.of() : input));
      made.forEach(column -> marks.putAll(column.exprId(), sources));
    }
  }

  private Set<String> carriedBy(Expression expression) {
    if (expression instanceof Attribute column) {
      return ImmutableSet.copyOf(marks.get(column.exprId()));
    }
    if (expression instanceof OuterReference outer) {
      return ImmutableSet.copyOf(marks.get(outer.exprId()));
    }
    boolean counts =
        expression instanceof Count
            || expression instanceof CountIf
            || expression instanceof HyperLogLogPlusPlus;
    if ((counts && !followsCounts) || expression instanceof WindowSpecDefinition) {
      return Set.of();
    }
    Set<String> ofParts = carriedBy(asJava(expression.children()));
    return expression instanceof SubqueryExpression subquery
        ? Sets.union(carriedBy(asJava(subquery.plan().output())), ofParts)
        : ofParts;
  }

  private Set<String> carriedBy(List<? extends Expression> expressions) {
    return expressions.stream()
        .flatMap(expression -> carriedBy(expression).stream())
        .collect(toImmutableSet());
  }
}
