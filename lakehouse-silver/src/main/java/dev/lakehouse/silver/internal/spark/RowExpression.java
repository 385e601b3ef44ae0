package dev.lakehouse.silver.internal.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.LakehouseException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InterpretedMutableProjection;
import org.apache.spark.sql.catalyst.expressions.MutableProjection;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Spark SQL that is evaluated for one row at a time. Inside a query, one row's division by zero
 * fails the whole job; here it can be caught, and costs only that row. Each task has a copy of its
 * own.
 */
public final class RowExpression implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The optimizer may split an expression into projections that feed each other. */
  private record Layer(Seq<Expression> outputs, Seq<Attribute> inputs) implements Serializable {
    MutableProjection open() {
      MutableProjection projection = new InterpretedMutableProjection(outputs, inputs);
      projection.initialize(TaskContext.getPartitionId());
      return projection;
    }
  }

  private final List<Layer> layers = new ArrayList<>();
  private final DataType type;
  private final Set<Integer> reads;
  private transient @Nullable List<MutableProjection> projections;

  RowExpression(LogicalPlan optimized, Formula formula) {
    type = formula.type();
    reads = formula.reads();
    LogicalPlan plan = optimized;
    while (plan instanceof Project project) {
      List<Expression> outputs =
          asJava(project.projectList()).stream()
              .map(Expression.class::cast)
              .map(BoundedRlike::within)
              .toList();
      layers.add(
          0, new Layer(CollectionConverters.asScala(outputs).toSeq(), project.child().output()));
      plan = project.child();
    }
    if (layers.isEmpty() || !plan.children().isEmpty()) {
      throw LakehouseException.invalid(
          "A contract uses a function that cannot be evaluated row by row. Move it to a gold table.");
    }
  }

  /** The positions of the columns that it uses. */
  public Set<Integer> reads() {
    return reads;
  }

  public @Nullable Object apply(InternalRow input) {
    if (projections == null) {
      projections = layers.stream().map(Layer::open).toList();
    }
    InternalRow row = input;
    for (MutableProjection projection : projections) {
      row = projection.apply(row);
    }
    return row.isNullAt(0) ? null : InternalRow.copyValue(row.get(0, type));
  }
}
