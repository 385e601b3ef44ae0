package dev.lakehouse.core.internal.table;

import dev.lakehouse.core.internal.table.committing.spark.CatalogTables;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.RelationProvider;

/**
 * The data source behind {@link CatalogTables}. Spark creates it by name, and users' metastores
 * hold that name, so it must not move.
 */
public final class CatalogSource implements RelationProvider {
  @Override
  public BaseRelation createRelation(
      SQLContext context, scala.collection.immutable.Map<String, String> options) {
    return CatalogTables.relation(context, options);
  }
}
