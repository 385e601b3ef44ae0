package dev.lakehouse.app.internal.cli;

import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.LoadOptions;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that starts Spark when it has work for it. */
abstract class SparkCommand extends PipelineCommand {
  @Option(
      names = "--master",
      paramLabel = "URL",
      order = Integer.MAX_VALUE - 1,
      description = "Spark's master. Default: local[*].")
  private @Nullable String master;

  @Override
  LoadOptions options() {
    return super.options().andThen(loaded -> loaded.withSpark(this::session, onCluster()));
  }

  final <T> T withProgress(Lakehouse lakehouse, Function<Lakehouse, T> work) {
    try (Progress progress = new Progress(context())) {
      return work.apply(lakehouse.withListener(progress));
    }
  }

  final SparkSession session() {
    return context().spark().apply(settings());
  }

  final boolean onCluster() {
    return !EmbeddedSpark.isLocal(settings());
  }

  private Map<String, String> settings() {
    Map<String, String> all = cli().settings();
    if (master != null) {
      all.put("spark.master", master);
    }
    return all;
  }
}
