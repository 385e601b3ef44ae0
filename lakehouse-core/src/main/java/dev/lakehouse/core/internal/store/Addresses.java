package dev.lakehouse.core.internal.store;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Between paths and their text, in which nothing is percent-encoded. */
public final class Addresses {
  private static final Pattern ADDRESS =
      Pattern.compile("([A-Za-z][A-Za-z0-9+.-]+)://([^/]*)(.*)", Pattern.DOTALL);

  /** Hadoop's short form, as in dbfs:/mnt. Java's paths make it of any address. */
  private static final Pattern SHORT_ADDRESS =
      Pattern.compile(
          "([A-Za-z][A-Za-z0-9+.-]+(?=:/)|(?i:file|dbfs|hdfs|viewfs|gs|s3[an]?|(?:abfs|wasb)s?)):()(.*)",
          Pattern.DOTALL);

  private static final Pattern SIGNED = Pattern.compile("(?i)[?&](sig|x-amz-[a-z-]+)=");

  private Addresses() {}

  /** The reverse of {@link Path#toString}. To use a path in a store, ask {@link Stores#path}. */
  public static Path path(String text) {
    return resolve(Path.of(""), text);
  }

  /**
   * An address as it is, or a path from {@code folder} on. It connects as the folder does, or with
   * the {@link Stores#standard} settings, until a pipeline {@link Stores#adopt adopts} it.
   *
   * @throws InvalidPathException whose reason is a sentence; for an address, it leaves the text out
   */
  public static Path resolve(Path folder, String text) {
    return resolve(Stores.behind(folder).orElseGet(Stores::standard), folder, text);
  }

  static Path resolve(Stores stores, Path folder, String text) {
    Matcher address = (ADDRESS.matcher(text).matches() ? ADDRESS : SHORT_ADDRESS).matcher(text);
    if (!address.matches()) {
      return text.startsWith("/") ? Path.of(text) : folder.resolve(text);
    }
    String scheme = address.group(1).toLowerCase(Locale.ROOT);
    if (scheme.equals("file")) {
      if (!address.group(2).matches("(?i)(localhost)?") || !address.group(3).startsWith("/")) {
        throw refused("this is not of the form file:/PATH. Give the path without \"file:\".");
      }
      return Path.of(address.group(3));
    }
    Connector connector =
        Connector.of(scheme)
            .orElseThrow(
                () ->
                    refused(
                        scheme
                            + ":// addresses are not supported. Give a path on a disk or a mounted folder, or an s3a:// or abfss:// address."));
    if (!address.group(2).matches(connector.root()) || SIGNED.matcher(text).find()) {
      throw refused(
          "this is not of the form "
              + scheme
              + "://"
              + connector.form()
              + "/PATH. Credentials go into --conf or the environment, never into an address.");
    }
    return stores.bucket(scheme, address.group(2)).getPath("/", address.group(3));
  }

  /** Whether the text starts with a scheme. */
  public static boolean isAddress(String text) {
    return ADDRESS.matcher(text).matches() || SHORT_ADDRESS.matcher(text).matches();
  }

  /** A path for the text-based APIs of Hadoop, Spark and Delta. */
  public static String of(Path path) {
    return path instanceof StorePath ? path.toString() : "file:" + path.toAbsolutePath();
  }

  public static org.apache.hadoop.fs.Path forHadoop(Path path) {
    return new org.apache.hadoop.fs.Path(of(path));
  }

  private static InvalidPathException refused(String reason) {
    return new InvalidPathException("", reason);
  }
}
