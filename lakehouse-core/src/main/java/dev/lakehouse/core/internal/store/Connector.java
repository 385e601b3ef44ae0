package dev.lakehouse.core.internal.store;

import com.google.common.collect.ImmutableMap;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.hadoop.util.VersionInfo;
import org.apache.spark.TaskContext;

/** Hadoop's connectors that a lake is known to be safe on. */
enum Connector {
  S3("s3", "hadoop-aws", "BUCKET", "[\\w.-]+", "bucket", "fs.s3a.endpoint"),
  AZURE(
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

  private final String profile;
  private final String artifact;
  private final String form;
  private final Pattern root;
  private final String container;
  private final String endpoint;

  Connector(
      String profile,
      String artifact,
      String form,
      String root,
      String container,
      String endpoint) {
    this.profile = profile;
    this.artifact = artifact;
    this.form = form;
    this.root = Pattern.compile(root);
    this.container = container;
    this.endpoint = endpoint;
  }

  static Optional<Connector> of(String scheme) {
    return switch (scheme) {
      case "s3a" -> Optional.of(S3);
      case "abfss", "abfs" -> Optional.of(AZURE);
      default -> Optional.empty();
    };
  }

  boolean isRoot(String authority) {
    return root.matcher(authority).matches();
  }

  String form() {
    return form;
  }

  /** What the store calls the first part of an address. */
  String container() {
    return container;
  }

  /** What decides where requests go. */
  String endpoint() {
    return endpoint;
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
