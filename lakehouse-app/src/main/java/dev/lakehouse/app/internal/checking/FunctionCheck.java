package dev.lakehouse.app.internal.checking;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.Project;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.sql.spark.SqlFunction;
import dev.lakehouse.core.internal.sql.spark.SqlQuery;
import dev.lakehouse.silver.internal.values.Parsers;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.sql.types.StructType;

/** Finds the mistakes in a pipeline's functions, whether or not anything calls them. */
record FunctionCheck(Project project, Map<String, StructType> schemas, SqlAnalyzer analyzer) {
  void run(ConfigLocation top) {
    project
        .functions()
        .forEach(
            (name, function) -> {
              ConfigLocation location = top.at("functions", name);
              if (Parsers.all().containsKey(name)) {
                location.report(
                    "function " + quote(name) + " has the name of a parser. Rename it.");
              } else if (Sessions.builtInFunctions().contains(name)) {
                location.report(
                    quote(name)
                        + " cannot name a function, since it is one of Spark's. Rename it.");
              }
              try {
                if (function instanceof SqlFunction inSql
                    && !Sessions.builtInFunctions().contains(name)) {
                  check(inSql, location);
                }
              } catch (SqlProblem problem) {
                location
                    .at("sql")
                    .report(
                        problem.line(),
                        "the SQL of function "
                            + quote(name)
                            + " is wrong: "
                            + problem.getMessage());
              }
            });
  }

  /** A function that reads a table whose columns are not known is passed over. */
  private void check(SqlFunction function, ConfigLocation location) throws SqlProblem {

    SqlQuery trial = project.scope().withoutViews().parse(function.trial());
    Set<String> read = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    trial.tables().forEach(table -> read.add(table.name()));
    Map<String, StructType> inputs = Maps.filterKeys(schemas, read::contains);
    if (inputs.size() < read.size()) {
      return;
    }
    for (String parameter : function.clashes(trial, inputs, analyzer)) {
      location
          .at("parameters", parameter)
          .report(
              "parameter "
                  + quote(parameter)
                  + " of function "
                  + quote(function.name())
                  + " has the name of a column in its query. Rename it, or write it as "
                  + function.name()
                  + "."
                  + parameter
                  + ".");
    }
  }
}
