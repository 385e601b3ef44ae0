package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.internal.dev.DevLoop;
import dev.lakehouse.app.internal.reading.LakeQuery;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "dev",
    description = "Stays warm, and after each save validates, tests and diffs. Never publishes.")
final class DevCommand implements Runnable {
  private final Context context;
  @Mixin private final PipelineOptions target = new PipelineOptions();
  @Mixin private final InputOptions inputs = new InputOptions();
  @Mixin private final SparkOptions spark = new SparkOptions();

  DevCommand(Context context) {
    this.context = context;
  }

  @Override
  public void run() {
    spark.requireLocal("dev");
    Path main = PipelineFile.locate(target.path());
    if (!Files.isRegularFile(main)) {
      throw LakehouseException.invalid(
          "There is no pipeline file "
              + main
              + ". Name a YAML file, or a folder that holds pipeline.yaml.");
    }
    SparkSession session = LakeQuery.session(spark.sessions(context).get());
    DevLoop loop =
        new DevLoop(
            main,
            new DevLoop.Setup() {
              @Override
              public PipelineFile read() {
                return PipelineFile.read(main, context.environment());
              }

              @Override
              public PipelineSpec pipeline(PipelineFile file) {
                return inputs.applyTo(target.pipeline(file));
              }

              @Override
              public void explain(RuntimeException failure) {
                Cli.explain(failure, context.out());
              }
            },
            () -> session,
            context.out());
    // The threads of a round inherit the tag, and so their jobs can be cancelled.
    String tag = "lakehouse-dev-" + UUID.randomUUID();
    session.sparkContext().addJobTag(tag);
    context
        .onStop()
        .accept(
            () -> {
              loop.stop();
              session.sparkContext().cancelJobsWithTag(tag);
            });
    loop.run();
  }
}
