package dev.lakehouse.core.internal.failure;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.store.Addresses;
import dev.lakehouse.core.text.Words;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;

/** Finds the user's problem inside what Spark throws. */
public final class Failures {
  private Failures() {}

  /**
   * A {@link LakehouseException} if the failure is one that the user can mend, and otherwise the
   * failure itself, which is then a bug.
   *
   * @param doing the start of a sentence, such as {@code Cannot build table "products"}
   */
  public static RuntimeException explain(String doing, Throwable failure) {
    List<Throwable> chain = Throwables.getCausalChain(failure);
    for (Throwable cause : chain) {
      if (cause instanceof LakehouseException explained) {
        return explained;
      }
    }
    Optional<Path> unreadable = unreadableFile(chain);
    if (unreadable.isPresent()) {
      Damage damage =
          chain.stream().anyMatch(Failures::saysMissing)
              ? Damage.missing(unreadable.get())
              : Damage.unreadable(unreadable.get());
      return LakehouseException.failed(
          doing + ": " + damage.sentence() + " " + Damage.REMEDY, failure);
    }
    for (Throwable cause : Lists.reverse(chain)) {
      Optional<String> explanation = explanation(cause);
      if (explanation.isPresent()) {
        return LakehouseException.failed(doing + ": " + explanation.get(), failure);
      }
    }
    return failure instanceof RuntimeException bug
        ? bug
        : new IllegalStateException(doing, failure);
  }

  /**
   * Returns the failure without what Spark said, which often quotes the value that it failed on.
   * Failures that no row can have caused stay as they are.
   */
  public static RuntimeException withoutValues(RuntimeException failure) {
    List<Throwable> chain = Throwables.getCausalChain(failure);
    if (chain.stream()
        .noneMatch(
            cause -> cause instanceof SparkThrowable && !(cause instanceof AnalysisException))) {
      return failure;
    }
    if (!(failure instanceof LakehouseException)) {
      Throwable root = Throwables.getRootCause(failure);
      RuntimeException bug = new IllegalStateException(root.getClass().getName());
      bug.setStackTrace(root.getStackTrace());
      return bug;
    }
    String message = String.valueOf(failure.getMessage());
    for (Throwable cause : chain) {
      if (cause instanceof SparkThrowable spark) {
        message =
            message.replace(
                SqlProblem.sentence(cause),
                "Spark reports "
                    + spark.getCondition()
                    + ". Its words are left out, because they may quote a sensitive value; run the SQL with query to read them.");
      }
    }
    return LakehouseException.failed(message);
  }

  /** Java's streams also call a file "not found" that may not be read. */
  private static boolean saysMissing(Throwable cause) {
    return cause instanceof NoSuchFileException
        || (cause instanceof FileNotFoundException
            && !String.valueOf(cause.getMessage()).contains("denied"));
  }

  /** The data file that Spark could not decode. Its own message blames the query. */
  private static Optional<Path> unreadableFile(List<Throwable> chain) {
    if (chain.stream()
        .anyMatch(
            cause ->
                cause instanceof VirtualMachineError || cause instanceof InterruptedIOException)) {
      return Optional.empty();
    }
    for (SparkThrowable spark : Iterables.filter(chain, SparkThrowable.class)) {
      String path = spark.getMessageParameters().get("path");
      if (path != null && String.valueOf(spark.getCondition()).startsWith("FAILED_READ_FILE")) {
        URI file = URI.create(path);
        return Optional.of(
            Addresses.path(
                file.getAuthority() == null
                    ? file.getPath()
                    : file.getScheme() + "://" + file.getAuthority() + file.getPath()));
      }
    }
    return Optional.empty();
  }

  private static Optional<String> explanation(Throwable cause) {
    if (cause instanceof OutOfMemoryError) {
      return Optional.of("memory ran out. Give Java a larger heap, as in JAVA_OPTS=-Xmx8g.");
    }
    if (cause instanceof StackOverflowError) {
      return Optional.of(
          "Java ran out of stack, as it can on very many columns or deeply nested SQL. Give it more, as in JAVA_OPTS=-Xss64m.");
    }
    if (cause instanceof FileNotFoundException || cause instanceof NoSuchFileException) {
      return Optional.of(Words.cause((IOException) cause) + ". " + Damage.REMEDY);
    }
    if (cause instanceof IOException io) {
      return Optional.of(
          Words.cause(io)
              + ". Check the disk's free space and the lake's permissions, then try again.");
    }
    if (cause instanceof SparkThrowable spark
        && spark.getCondition() != null
        && !spark.isInternalError()) {
      return Optional.of(SqlProblem.sentence(cause));
    }
    return Optional.empty();
  }
}
