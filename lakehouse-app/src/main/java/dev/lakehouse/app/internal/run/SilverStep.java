package dev.lakehouse.app.internal.run;

import dev.lakehouse.bronze.internal.Changes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.silver.internal.ContractPlan;
import dev.lakehouse.silver.internal.SilverBuild;
import dev.lakehouse.silver.internal.SilverBuild.Result;
import dev.lakehouse.silver.internal.SilverIncrement;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Builds or updates one silver table from bronze. */
final class SilverStep {
  private static final Logger LOG = LoggerFactory.getLogger(SilverStep.class);

  private final SparkSession spark;
  private final SilverTable table;
  private final ContractPlan contract;
  private final Intake intake;
  private final Changes changes;
  private final Path staging;

  /**
   * The staged tables, and what became of the files that they have and the last published ones
   * lack.
   *
   * @param added the rows of the files that were read
   */
  record Staged(Result result, TableFiles added, List<Measures.Batch> batches) {}

  SilverStep(
      SparkSession spark,
      SilverTable table,
      ContractPlan contract,
      Intake intake,
      Changes changes,
      Path staging) {
    this.spark = spark;
    this.table = table;
    this.contract = contract;
    this.intake = intake;
    this.changes = changes;
    this.staging = staging;
  }

  Staged build() throws IOException {
    List<BronzeFile> files = intake.files(table);
    Result result = apply(table, files, staging);
    return new Staged(
        result, result.table().files(), Measures.batches(files, result.byFile(), changes.came()));
  }

  Staged update(SilverIncrement.Committed base) throws IOException {
    // A file that leaves need not be whole: retracting it is one way to be rid of a damaged copy.
    Optional<Staged> updated =
        intake.damageIn(changes.went()).isEmpty() ? increment(base) : Optional.empty();
    if (updated.isPresent()) {
      return updated.get();
    }
    LOG.info(
        "Rebuilding {}, because the files that went cannot be taken out of it exactly",
        table.name());
    return build();
  }

  /** Empty if the result would not be exact. */
  private Optional<Staged> increment(SilverIncrement.Committed base) throws IOException {
    Result came =
        changes.came().isEmpty()
            ? SilverBuild.none(spark, table, staging.resolve("_came"))
            : apply(table.forPart(), changes.came(), staging.resolve("_came"));
    Optional<Result> went =
        changes.went().isEmpty()
            ? Optional.empty()
            : Optional.of(apply(table.forPart(), changes.went(), staging.resolve("_went")));
    List<Measures.Batch> batches = Measures.batches(changes.came(), came.byFile(), changes.came());
    return new SilverIncrement(spark, table, base, came, went)
        .stage(staging.resolve("_merged"))
        .map(result -> new Staged(result, came.table().files(), batches));
  }

  private Result apply(SilverTable form, List<BronzeFile> files, Path folder) throws IOException {
    intake.verify(files);
    SourceScan scan = Intake.scan(table, files);
    LOG.info(
        "Reading {} for {}: {}",
        Words.count(files.size(), "file"),
        table.name(),
        Words.bytes(scan.bytes()));
    return SilverBuild.stage(form, contract, scan.readWhole(spark), scan.records(), folder);
  }
}
