package dev.lakehouse.core.internal.table.committing.spark;

import static com.google.common.collect.ImmutableMap.toImmutableMap;
import static scala.jdk.javaapi.CollectionConverters.asJava;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.catalog.SessionCatalog;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CatalystScan;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/**
 * A lake's tables in Spark's catalog: one run's version of each, read-only. Unlike Delta's entries
 * they need no session extension, and cannot mix runs.
 */
public final class CatalogTables {
  private static final String PROVIDER = "dev.lakehouse.core.internal.table.CatalogSource";

  /** Starts the option that holds a column's description. */
  private static final String COMMENT = "comment.";

  private CatalogTables() {}

  /** Makes each {@code database.table} its given version. Throws as {@link #requireFree} does. */
  public static void register(
      SparkSession spark,
      String database,
      Lake lake,
      Map<String, TableVersion> tables,
      Function<String, Descriptions> descriptions) {
    SessionCatalog catalog = Sessions.classic(spark).sessionState().catalog();
    requireFree(spark, database, tables.keySet());
    // Both names have been checked to hold only letters, digits and underscores.
    spark.sql("create database if not exists spark_catalog.`" + database + "`");
    for (TableIdentifier existing : asJava(catalog.listTables(database, "*", false))) {
      Map<String, String> options = optionsIfOurs(catalog, existing).orElse(Map.of());
      if (lake.root().toString().equals(options.get("lake"))
          || tables.keySet().stream().anyMatch(existing.table()::equalsIgnoreCase)) {
        // Dropping alone would leave the old version in the session's cache of relations.
        catalog.refreshTable(existing);
        catalog.dropTable(existing, true, false);
      }
    }
    for (Map.Entry<String, TableVersion> table : tables.entrySet()) {
      String name = "spark_catalog.`" + database + "`.`" + table.getKey() + "`";
      Descriptions described = descriptions.apply(table.getKey());
      Map<String, String> options = new HashMap<>();
      options.put("lake", lake.root().toString());
      options.put("table_format", table.getValue().format().name());
      options.put("table_folder", table.getValue().location());
      options.put("table_version", Long.toString(table.getValue().number()));
      described
          .columns()
          .forEach((column, text) -> options.put(COMMENT + column.toLowerCase(Locale.ROOT), text));
      spark.catalog().createTable(name, PROVIDER, described.table().orElse(""), options);
    }
  }

  /** Throws if one of the names belongs to a table that was not registered from a lake. */
  public static void requireFree(SparkSession spark, String database, Collection<String> tables) {
    SessionCatalog catalog = Sessions.classic(spark).sessionState().catalog();
    for (String table : tables) {
      TableIdentifier name = new TableIdentifier(table, Option.apply(database));
      if (catalog.databaseExists(database)
          && catalog.tableExists(name)
          && optionsIfOurs(catalog, name).isEmpty()) {
        throw LakehouseException.failed(
            "Spark's catalog has a table "
                + database
                + "."
                + table
                + " that is not from a lake. Drop it, or change \"database\".");
      }
    }
  }

  /** The table that an entry stands for. */
  public static BaseRelation relation(
      SQLContext context, scala.collection.immutable.Map<String, String> options) {
    TableVersion version =
        new TableVersion(
            TableFormat.valueOf(options.apply("table_format")),
            options.apply("table_folder"),
            Long.parseLong(options.apply("table_version")));
    Path lake = Stores.of(context.sparkSession()).path(options.apply("lake"));
    ImmutableMap<String, String> comments =
        asJava(options).entrySet().stream()
            .filter(option -> option.getKey().startsWith(COMMENT))
            .collect(
                toImmutableMap(
                    option -> option.getKey().substring(COMMENT.length()), Map.Entry::getValue));
    return new Relation(
        context,
        new TableStore(Lake.at(lake)).read(version),
        new Descriptions(Optional.empty(), comments));
  }

  private static Optional<Map<String, String>> optionsIfOurs(
      SessionCatalog catalog, TableIdentifier name) {
    try {
      CatalogTable table = catalog.getTableMetadata(name);
      return table.provider().contains(PROVIDER)
          ? Optional.of(asJava(table.storage().properties()))
          : Optional.empty();
    } catch (AnalysisException gone) {
      return Optional.empty();
    }
  }

  /** Whether a relation is a lake's table in the catalog. */
  public static boolean provides(BaseRelation relation) {
    return relation instanceof Relation;
  }

  private static final class Relation extends BaseRelation implements CatalystScan {
    private final SQLContext context;
    private final TableFiles files;

    private final Descriptions descriptions;

    Relation(SQLContext context, TableFiles files, Descriptions descriptions) {
      this.descriptions = descriptions;
      this.context = context;
      this.files = files;
    }

    @Override
    public SQLContext sqlContext() {
      return context;
    }

    @Override
    public StructType schema() {
      return descriptions.applyTo(files.schema());
    }

    @Override
    public long sizeInBytes() {
      return files.bytes();
    }

    @Override
    public boolean needConversion() {
      return false;
    }

    /** Passes columns and filters on to the Parquet scan, so that partitions are still skipped. */
    @Override
    @SuppressWarnings("unchecked")
    public RDD<Row> buildScan(Seq<Attribute> columns, Seq<Expression> filters) {
      LogicalPlan plan = SparkTable.read(context.sparkSession(), files).queryExecution().analyzed();
      // The caller's expressions know columns by id, and a new scan gives them other ids.
      Seq<Attribute> scanned = plan.output();
      StructType schema = files.schema();
      for (Expression filter : asJava(filters)) {
        if (filter.deterministic() && !SubqueryExpression$.MODULE$.hasSubquery(filter)) {
          plan = new Filter(SparkTable.rebind(filter, schema, scanned::apply), plan);
        }
      }
      List<NamedExpression> wanted =
          asJava(columns).stream()
              .map(column -> (NamedExpression) SparkTable.rebind(column, schema, scanned::apply))
              .toList();
      RDD<?> rows =
          Sessions.rows(
                  Sessions.dataset(
                      context.sparkSession(),
                      new Project(CollectionConverters.asScala(wanted).toSeq(), plan)))
              .rdd();
      return (RDD<Row>) rows;
    }
  }
}
