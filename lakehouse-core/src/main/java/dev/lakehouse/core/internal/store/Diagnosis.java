package dev.lakehouse.core.internal.store;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Secrets;
import dev.lakehouse.core.text.Words;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.Path;

/**
 * Says what a connector's failure means, and the remedy. It goes by names and messages, because the
 * connectors' classes are optional.
 */
final class Diagnosis {
  private static final Pattern NO_CONNECTOR =
      Pattern.compile("ClassNotFoundException|NoClassDefFoundError|UnsupportedFileSystem");
  private static final Pattern NO_CONTAINER =
      Pattern.compile(
          "UnknownStoreException|NoSuchBucket|(Container|Filesystem)NotFound|specified (container|filesystem) does not exist");
  private static final Pattern NO_CREDENTIALS =
      Pattern.compile(
          "NoAuthWithAWS|NoAwsCredentials|CredentialInitialization|KeyProviderException|TokenAccessProviderException|InvalidConfigurationValueException.*account\\.key");
  private static final Pattern REFUSED =
      Pattern.compile(
          "AccessDenied|InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|Auth(entication|orization)\\w*(Fail|Mismatch)|(Status Code: |\", )40[13]\\b");
  private static final Pattern UNREACHABLE =
      Pattern.compile(
          "Timeout|ConnectException|UnknownHost|NoRouteToHost|SocketException|NoHttpResponse|SSL\\w*Exception");

  private Diagnosis() {}

  static boolean isMissingFile(IOException failure) {
    return failure instanceof FileNotFoundException && !isMissingContainer(failure);
  }

  static LakehouseException explain(URI place, Throwable failure) {
    return LakehouseException.failed(
        "Cannot use "
            + new Path(place)
            + ": "
            + of(failure, Connector.of(place.getScheme()).orElseThrow()),
        failure);
  }

  private static boolean isMissingContainer(Throwable failure) {
    return NO_CONTAINER.matcher(causesAsText(failure)).find();
  }

  private static String of(Throwable failure, Connector connector) {
    String text = causesAsText(failure);
    if (NO_CONNECTOR.matcher(text).find()) {
      return connector.howToInstall() + rootCause(failure);
    }
    if (isMissingContainer(failure)) {
      return "the %s does not exist. Create it, or correct the address."
          .formatted(connector.container());
    }
    if (NO_CREDENTIALS.matcher(text).find()) {
      return "there are no usable credentials for it. Give them with --conf, or as the connector's providers expect them."
          + rootCause(failure);
    }
    if (REFUSED.matcher(text).find()) {
      // The store's own words are left out: they can repeat the key's id and the signature.
      return "access was denied. Check the credentials, and that they may list, read and write there.";
    }
    if (failure instanceof TimeoutException) {
      return "the store did not answer within %s seconds. Check %s and the network."
          .formatted(Connection.PROBE_SECONDS, connector.endpoint());
    }
    if (UNREACHABLE.matcher(text).find()) {
      return "the store cannot be reached. Check %s and the network.%s"
          .formatted(connector.endpoint(), rootCause(failure));
    }
    return "the request failed. Check the connector's settings, then try again."
        + rootCause(failure);
  }

  private static String causesAsText(Throwable failure) {
    return Throwables.getCausalChain(failure).stream()
        .map(cause -> cause.getClass().getName() + ": " + cause.getMessage())
        .collect(joining("\n"));
  }

  private static String rootCause(Throwable failure) {
    Throwable root = Throwables.getRootCause(failure);
    String words = root.getClass().getSimpleName() + ": " + root.getMessage();
    return " (" + Words.printable(Words.clip(Secrets.hide(words), 300)) + ")";
  }
}
