package dev.lakehouse.silver.internal.spark;

import static scala.jdk.javaapi.CollectionConverters.asJava;

import dev.lakehouse.core.LakehouseException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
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
 * fails the whole job; here it can be caught, and costs only that row.
 *
 * @param layers the optimizer may split an expression into projections that feed each other
 * @param reads the positions of the columns that it uses
 */
public record RowExpression(List<Layer> layers, DataType type, Set<Integer> reads)
    implements Serializable {

  record Layer(Seq<Expression> outputs, Seq<Attribute> inputs) implements Serializable {}

  static RowExpression of(LogicalPlan optimized, Formula formula) {
    List<Layer> layers = new ArrayList<>();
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
    return new RowExpression(layers, formula.type(), formula.reads());
  }

  /** An evaluator for one task. */
  public Function<InternalRow, @Nullable Object> open() {
    List<MutableProjection> projections = new ArrayList<>();
    for (Layer layer : layers) {
      projections.add(new InterpretedMutableProjection(layer.outputs(), layer.inputs()));
      projections.get(projections.size() - 1).initialize(TaskContext.getPartitionId());
    }
    return input -> {
      InternalRow row = input;
      for (MutableProjection projection : projections) {
        row = projection.apply(row);
      }
      return row.isNullAt(0) ? null : InternalRow.copyValue(row.get(0, type));
    };
  }
}
