package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The arguments of every command that may start Spark. */
final class SparkOptions implements PipelineCommand.Setting {
  @Option(
      names = "--master",
      paramLabel = "URL",
      description = "Spark's master. Default: local[*].")
  private @Nullable String master;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  /** Has the commands of {@code lakehouse} start Spark when they need it. */
  @Override
  public Lakehouse applyTo(Lakehouse lakehouse) {
    return lakehouse.withSpark(this::session, onCluster());
  }

  SparkSession session() {
    return Cli.of(command).context().spark().apply(settings());
  }

  boolean onCluster() {
    return !EmbeddedSpark.isLocal(settings());
  }

  private Map<String, String> settings() {
    Map<String, String> all = Cli.of(command).settings();
    if (master != null) {
      all.put("spark.master", master);
    }
    return all;
  }
}
