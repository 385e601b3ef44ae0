package dev.lakehouse.app;

import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.bronze.Source;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.loader.Keys;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.gold.Transform;
import dev.lakehouse.gold.Windows;
import dev.lakehouse.silver.Contract;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/**
 * The sources and tables of one lake. It is immutable, and {@link Lakehouse#of} runs it. A table
 * means the same here as in a pipeline file, so moving it between the two rebuilds nothing.
 */
public final class Pipeline {
  private final PipelineFile file;

  private Pipeline(PipelineFile file) {
    this.file = file;
  }

  public static Builder builder(String name) {
    SparkSupport.require();
    return new Builder(name);
  }

  PipelineFile file() {
    return file;
  }

  /**
   * Puts a pipeline together. Each method sets the pipeline key of its name. Text is taken as it
   * is, but for <code>${var:NAME}</code>.
   */
  public static final class Builder {
    private Keys keys;
    private String folder = ".";

    private Builder(String name) {
      keys = Keys.NONE.with("pipeline", name);
    }

    /**
     * Where relative paths start, and where {@code tests} is. The default is the working folder.
     */
    public Builder folder(Path home) {
      folder = home.toString();
      return this;
    }

    public Builder lake(String pathOrAddress) {
      return set("lake", pathOrAddress);
    }

    public Builder lake(Path path) {
      return lake(path.toString());
    }

    public Builder database(String name) {
      return set("database", name);
    }

    /** YAML files with further sources and tables. */
    public Builder include(String... files) {
      return set("include", files);
    }

    /**
     * Declares a value for <code>${var:NAME}</code>: a number, a truth value, or else text. In SQL
     * it stays a value, whatever it holds.
     */
    public Builder var(String name, Object value) {
      return add("vars", name, value);
    }

    public Builder triggerInterval(String span) {
      return set("streaming.trigger_interval", span);
    }

    public Builder filesPerTrigger(int count) {
      return set("streaming.files_per_trigger", count);
    }

    public Builder statePartitions(int count) {
      return set("streaming.state_partitions", count);
    }

    public Builder bronze(String name, Source source) {
      return add("bronze", name, source.keys());
    }

    public Builder silver(String name, String from, Contract contract) {
      return silver(name, from, contract, options -> {});
    }

    public Builder silver(
        String name, String from, Contract contract, Consumer<TableOptions> options) {
      return silver(name, List.of(from), contract, options);
    }

    /** A silver table that reads several sources. */
    public Builder silver(
        String name, List<String> from, Contract contract, Consumer<TableOptions> options) {
      Keys table = new Keys(contract.keys()).withTexts("from", from.toArray(String[]::new));
      return add("silver", name, TableOptions.keysOf(table, options));
    }

    /** The result of a query. */
    public Builder gold(String name, String sql) {
      return gold(name, sql, options -> {});
    }

    public Builder gold(String name, String sql, Consumer<TableOptions> options) {
      return add("gold", name, TableOptions.keysOf(Keys.NONE.with("sql", sql), options));
    }

    /** The result of the query in a file. */
    public Builder gold(String name, Path sqlFile) {
      return gold(name, sqlFile, options -> {});
    }

    public Builder gold(String name, Path sqlFile, Consumer<TableOptions> options) {
      return add("gold", name, TableOptions.keysOf(Keys.NONE.with("sql_file", sqlFile), options));
    }

    /** The rows that a transform gives. */
    public Builder gold(String name, Transform transform) {
      return gold(name, transform, options -> {});
    }

    public Builder gold(String name, Transform transform, Consumer<TableOptions> options) {
      return add(
          "gold",
          name,
          TableOptions.keysOf(Keys.NONE.with("transform", new JavaCode(transform)), options));
    }

    /**
     * Declares a function for all SQL and transforms of the pipeline.
     *
     * @param udf one of Spark's {@code UDF0} to {@code UDF22}, whose result depends on its
     *     arguments alone
     * @param returns a Spark type, such as "decimal(16,2)"
     * @param parameters the types that its arguments are cast to
     */
    public Builder function(String name, Serializable udf, String returns, String... parameters) {
      Keys function = Keys.NONE.with("class", new JavaCode(udf)).with("returns", returns);
      for (int i = 0; i < parameters.length; i++) {
        function = function.named("parameters", String.valueOf(i + 1), parameters[i]);
      }
      return add("functions", name, function.map());
    }

    /**
     * Declares a function in SQL, for all SQL of the pipeline.
     *
     * @param sql an expression, or for a table a query
     * @param returns a Spark type, such as "decimal(16,2)", or "table"
     * @param parameters each a name and a type, as in "cents long"
     */
    public Builder sqlFunction(String name, String sql, String returns, String... parameters) {
      Keys function = Keys.NONE.with("sql", sql).with("returns", returns);
      for (String parameter : parameters) {
        String[] parts = parameter.strip().split("\\s+", 2);
        function = function.named("parameters", parts[0], parts.length == 2 ? parts[1] : null);
      }
      return add("functions", name, function.map());
    }

    /** Aggregates for each window of event time. */
    public Builder gold(String name, Windows windows) {
      return gold(name, windows, options -> {});
    }

    public Builder gold(String name, Windows windows, Consumer<TableOptions> options) {
      return add("gold", name, TableOptions.keysOf(new Keys(windows.keys()), options));
    }

    /** An objective for the size of some tables, layers or the "lake". */
    public Builder sizeObjective(String name, String max, String... parts) {
      return add("objectives", name, Keys.NONE.with("size", parts).with("max", max).map());
    }

    /** An objective for the time that a query takes. */
    public Builder queryObjective(String name, String max, String sql) {
      return add("objectives", name, Keys.NONE.with("query", sql).with("max", max).map());
    }

    /**
     * Checks all that shows without the input and without starting Spark.
     *
     * @throws LakehouseException with every mistake, each on a line that starts with its table
     */
    public Pipeline build() {
      PipelineFile file = PipelineFile.of(keys, UserPaths.require(folder), System.getenv());
      PipelineCheck.validate(file);
      return new Pipeline(file);
    }

    private Builder set(String path, Object value) {
      keys = keys.with(path, value);
      return this;
    }

    private Builder add(String section, String name, Object definition) {
      keys = keys.named(section, name, definition);
      return this;
    }
  }
}
