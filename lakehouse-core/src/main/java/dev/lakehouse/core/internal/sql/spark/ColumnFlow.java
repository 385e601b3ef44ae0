package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.OuterReference;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.expressions.WindowSpecDefinition;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.CountIf;
import org.apache.spark.sql.catalyst.expressions.aggregate.HyperLogLogPlusPlus;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Expand;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Range;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Follows marked columns through an analyzed query, to the columns of its result that are made from
 * their values. Counting, filtering, joining and ordering pass no value on. Where it cannot tell,
 * it takes a column to be marked.
 */
public final class ColumnFlow {
  private static final String MARK = "lakehouse.marked";

  private final Set<ExprId> marked = new HashSet<>();
  private final Map<Long, LogicalPlan> definitions = new HashMap<>();

  private ColumnFlow() {}

  /** The mark is metadata, which survives the new identities that a self-join gives to columns. */
  public static StructType mark(StructType schema, Predicate<String> columns) {
    Metadata mark = new MetadataBuilder().putBoolean(MARK, true).build();
    return new StructType(
        Arrays.stream(schema.fields())
            .map(
                field ->
                    new StructField(
                        field.name(),
                        field.dataType(),
                        field.nullable(),
                        columns.test(field.name()) ? mark : Metadata.empty()))
            .toArray(StructField[]::new));
  }

  /** The names of the result's marked columns. {@link #mark} gives the tables. */
  public static ImmutableSet<String> markedIn(
      SqlQuery query, Map<String, StructType> tables, SqlAnalyzer analyzer) throws SqlProblem {
    LogicalPlan plan = analyzer.analyze(query, tables);
    ColumnFlow flow = new ColumnFlow();
    flow.visit(plan);
    return asJava(plan.output()).stream()
        .filter(flow::isMarked)
        .map(Attribute::name)
        .collect(toImmutableSet());
  }

  private void visit(LogicalPlan plan) {
    List<LogicalPlan> children = asJava(plan.children());
    children.forEach(this::visit);
    asJava(plan.subqueries()).forEach(this::visit);
    List<Attribute> output = asJava(plan.output());
    if (plan instanceof LocalRelation) {
      output.stream().filter(column -> column.metadata().contains(MARK)).forEach(this::add);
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
        .filter(i -> carries(values.get(i)))
        .mapToObj(output::get)
        .forEach(this::add);
  }

  private void markNewColumns(LogicalPlan plan, List<LogicalPlan> children) {
    List<Expression> expressions = asJava(plan.expressions());
    Set<ExprId> known = new HashSet<>();
    children.forEach(child -> asJava(child.output()).forEach(column -> known.add(column.exprId())));
    for (Alias alias : Iterables.filter(expressions, Alias.class)) {
      known.add(alias.exprId());
      if (carries(alias)) {
        marked.add(alias.exprId());
      }
    }
    // Explode and its like say what they read. Any other step that makes columns may use all its
    // input, and one without input is the loop of a recursive query.
    boolean readsMarked =
        !(plan instanceof Generate) && children.stream().anyMatch(this::givesMarked);
    boolean mayCarry =
        readsMarked || children.isEmpty() || expressions.stream().anyMatch(this::carries);
    if (mayCarry) {
      asJava(plan.output()).stream()
          .filter(column -> !known.contains(column.exprId()))
          .forEach(this::add);
    }
  }

  private boolean carries(Expression expression) {
    if (expression instanceof Attribute column) {
      return isMarked(column);
    }
    if (expression instanceof OuterReference outer) {
      return marked.contains(outer.exprId());
    }
    if (expression instanceof SubqueryExpression subquery && givesMarked(subquery.plan())) {
      return true;
    }
    boolean passesNoValue =
        expression instanceof Count
            || expression instanceof CountIf
            || expression instanceof HyperLogLogPlusPlus
            || expression instanceof WindowSpecDefinition;
    return !passesNoValue && asJava(expression.children()).stream().anyMatch(this::carries);
  }

  private boolean givesMarked(LogicalPlan plan) {
    return asJava(plan.output()).stream().anyMatch(this::isMarked);
  }

  private boolean isMarked(Attribute column) {
    return marked.contains(column.exprId());
  }

  private void add(Attribute column) {
    marked.add(column.exprId());
  }
}
