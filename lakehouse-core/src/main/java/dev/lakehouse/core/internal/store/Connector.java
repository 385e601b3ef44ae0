package dev.lakehouse.core.internal.store;

import com.google.common.collect.ImmutableMap;
import java.util.Optional;
import org.apache.hadoop.util.VersionInfo;
import org.apache.spark.TaskContext;

/**
 * One of Hadoop's connectors that a lake is known to be safe on.
 *
 * @param root the pattern of an address's authority, which {@code form} shows to users
 * @param container what the store calls the first part of an address
 * @param endpoint what decides where requests go
 */
record Connector(
    String profile, String artifact, String form, String root, String container, String endpoint) {
  private static final Connector S3 =
      new Connector("s3", "hadoop-aws", "BUCKET", "[\\w.-]+", "bucket", "fs.s3a.endpoint");
  private static final Connector AZURE =
      new Connector(
          "azure",
          "hadoop-azure",
          "CONTAINER@ACCOUNT.dfs.core.windows.net",
          "[\\w$-]+@[\\w.-]+(:[0-9]+)?",
          "container",
          "the account's name");

  /** By default the connectors try again for many minutes before they say what is wrong. */
  static final ImmutableMap<String, String> IMPATIENT =
      ImmutableMap.<String, String>builder()
          .put("fs.s3a.retry.limit", "1")
          .put("fs.s3a.attempts.maximum", "1")
          .put("fs.azure.io.retry.max.retries", "1")
          .put("fs.azure.metrics.collection.enabled", "false")
          .buildOrThrow();

  static Optional<Connector> of(String scheme) {
    return switch (scheme) {
      case "s3a" -> Optional.of(S3);
      case "abfss", "abfs" -> Optional.of(AZURE);
      default -> Optional.empty();
    };
  }

  String howToInstall() {
    return "the connector "
        + artifact
        + ", or a library that it needs, is not installed"
        + (TaskContext.get() == null
            ? ""
            : " on the executors, whose jars folder or spark.jars must have it")
        + ". Build the archive with mvn package -P"
        + profile
        + "; or set LAKEHOUSE_STORES="
        + profile
        + " for ./lakehouse in a checkout; or give spark-submit --packages org.apache.hadoop:"
        + artifact
        + ":"
        + VersionInfo.getVersion()
        + ".";
  }
}
