package dev.lakehouse.silver.internal.merge;

import com.google.common.reflect.Reflection;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.step.StepContext;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.silver.internal.contract.ContractPlan;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Applies a contract, given as the YAML of a silver table, to rows of text. */
public final class TestContract {
  private final SparkSession spark = Sessions.workingCopy(TestSpark.session());
  private final Path folder;
  private final SilverTable table;
  private final ContractPlan plan;
  private int builds;

  public TestContract(Path folder, String yaml) {
    PipelineFile file =
        TestFiles.pipeline(
            folder,
            "pipeline: p\nbronze: { raw: { files: data } }\nsilver:\n  t:\n    from: raw\n"
                + yaml.indent(4));
    this.folder = folder;
    table = (SilverTable) file.pipeline().tables().get(0);
    ConfigLocation top = file.inspect();
    plan =
        new ContractPlan(
            table.contract(), "table \"t\"", SqlAnalyzer.of(spark), top.at("silver", "t"));
    top.throwIfAnyMistake();
  }

  /** The result for one file. A row holds the cells of the read columns, joined by bars. */
  public Applied apply(String... rows) throws IOException {
    return applyToFiles(List.of(List.of(rows)), rows.length);
  }

  public Applied applyToFiles(List<List<String>> files, long read) throws IOException {
    StructType schema = new StructType();
    for (ColumnRule column : table.contract().columns()) {
      schema = column.reading().isPresent() ? schema.add(column.name(), "string") : schema;
    }
    schema =
        schema
            .add("_file", "string")
            .add("_line", "long")
            .add("_file_order", "long")
            .add("_problem", "string")
            .add("_raw", "string");
    List<Row> records = new ArrayList<>();
    for (int file = 0; file < files.size(); file++) {
      for (int i = 0; i < files.get(file).size(); i++) {
        String row = files.get(file).get(i);
        List<Object> cells = new ArrayList<>(List.of(row.split("\\|", -1)));
        Collections.addAll(cells, "f" + file, i + 1L, (long) file, null, row);
        records.add(RowFactory.create(cells.toArray()));
      }
    }
    return new Applied(
        new SilverBuild(spark, table, plan, folder.resolve("staging" + ++builds))
            .stage(
                SilverBuild.validate(plan, spark.createDataFrame(records, schema), null),
                List.of(),
                read));
  }

  /** Empty if the table would have to be rebuilt. */
  Optional<SilverBuild.Result> update(Applied base, Applied came, Optional<Applied> went)
      throws IOException {
    SilverBuild.Result old = base.result();
    Map<String, TableFiles> published =
        Map.of(table.name(), old.table().files(), table.quarantine(), old.quarantine().files());
    StepContext context =
        Reflection.newProxy(
            StepContext.class,
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "spark" -> spark;
                  case "previousFiles" -> published.get((String) arguments[0]);
                  default -> throw new UnsupportedOperationException(method.getName());
                });
    return new SilverIncrement(
            new MergeRule.Target(table, plan, null, context),
            old.account(),
            came.result(),
            went.map(Applied::result))
        .stage(folder.resolve("merged"));
  }

  /** The tables that a contract has made. */
  public record Applied(SilverBuild.Result result) {
    public List<String> accepted() throws IOException {
      return TestSpark.lines(TableRows.all(result.table().files()));
    }

    List<String> quarantine() throws IOException {
      return TestSpark.lines(TableRows.all(result.quarantine().files()));
    }

    /** Each quarantined row as its line and reason. */
    List<String> reasons() throws IOException {
      return quarantine().stream()
          .map(row -> row.split("\\|"))
          .map(cells -> cells[1] + ": " + cells[2])
          .sorted()
          .toList();
    }

    public RowAccount account() {
      return result.account();
    }

    /** Read, accepted, quarantined, filtered, duplicates. */
    public List<Long> counts() {
      return List.of(
          account().read(),
          account().accepted(),
          account().quarantined(),
          account().filtered(),
          account().duplicates());
    }
  }
}
