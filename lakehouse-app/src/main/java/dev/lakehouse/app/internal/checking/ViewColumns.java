package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Maps;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.types.StructType;

/** Gives the columns of a pipeline's views, beside those of its sources and tables. */
public record ViewColumns(
    PipelineSpec pipeline, Function<String, StructType> stored, Supplier<SqlAnalyzer> analyzer)
    implements Function<String, StructType> {
  @Override
  public StructType apply(String name) {
    Optional<Table> view = pipeline.view(name);
    try {
      return view.isEmpty()
          ? stored.apply(name)
          : SqlTypes.stored(
              analyzer
                  .get()
                  .schemaOf(view.get().parsed(), Maps.toMap(view.get().inputs(), stored::apply)));
    } catch (SqlProblem problem) {
      throw LakehouseException.failed(
          "View "
              + quote(name)
              + " cannot be read from the published tables: "
              + problem.getMessage()
              + " If the pipeline was edited, run it first.");
    }
  }
}
