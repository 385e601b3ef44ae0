package dev.lakehouse.app.internal.planning;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.step.TableKind;
import dev.lakehouse.gold.internal.sql.SqlKind;
import dev.lakehouse.gold.internal.window.WindowKind;
import dev.lakehouse.silver.internal.SilverKind;
import java.util.function.BiFunction;

/** Joins each kind of table in the pipeline's model to the class that plans and builds it. */
public final class TableKinds {
  private static final ImmutableMap<Class<?>, BiFunction<Table, PipelineSpec, TableKind>> ALL =
      ImmutableMap.of(
          SilverTable.class, (table, pipeline) -> new SilverKind((SilverTable) table),
          GoldTable.class,
              (table, pipeline) -> new SqlKind((GoldTable) table, pipeline.sourceNames()),
          WindowTable.class, (table, pipeline) -> new WindowKind((WindowTable) table, pipeline));

  private TableKinds() {}

  /** A table that no pipeline file can have, such as the rows of a test, is its own kind. */
  public static TableKind of(Table table, PipelineSpec pipeline) {
    return table instanceof TableKind own
        ? own
        : requireNonNull(ALL.get(table.getClass())).apply(table, pipeline);
  }
}
