package dev.lakehouse.app;

import dev.lakehouse.app.internal.cli.Cli;
import dev.lakehouse.app.internal.cli.Context;
import dev.lakehouse.app.internal.cli.EmbeddedSpark;
import dev.lakehouse.app.internal.cli.EngineLog;
import dev.lakehouse.app.internal.cli.HostedJvm;
import dev.lakehouse.app.internal.cli.SharedDriver;
import dev.lakehouse.app.internal.cli.UnsupportedSpark;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.OptionalLibrary;
import dev.lakehouse.core.internal.spark.SparkSupport;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Optional;
import java.util.TimeZone;
import java.util.stream.Stream;

/** The {@code lakehouse} command. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    // A process of our own has no session, and looking for one would slow the quick commands.
    boolean isCalled = StackWalker.getInstance().walk(Stream::count) > 1;
    if (SparkSupport.problem().isPresent()) {
      if (isCalled && HostedJvm.isDatabricks()) {
        SparkSupport.require();
      }
      // The commands' classes might not load.
      System.exit(UnsupportedSpark.report());
    }
    Optional<String> missing = OptionalLibrary.PICOCLI.problem();
    if (missing.isPresent()) {
      String message = "The command line cannot start, because " + missing.get();
      if (isCalled) {
        throw LakehouseException.invalid(message);
      }
      System.err.println(message);
      System.exit(2);
    }
    if (isCalled && SharedDriver.isPresent()) {
      SharedDriver.execute(arguments);
      return;
    }
    // Spark and the libraries below it consult both in places, and tables must not depend on them.
    Locale.setDefault(Locale.US);
    TimeZone.setDefault(TimeZone.getTimeZone(ZoneOffset.UTC));
    if (!HostedJvm.isSparkSubmit()) {
      EngineLog.keepOffTheConsole();
    }
    int exitCode;
    try (EmbeddedSpark spark = new EmbeddedSpark()) {
      exitCode = Cli.execute(Context.ofThisProcess(spark), arguments);
    }
    if (HostedJvm.isHosted()) {
      HostedJvm.runOwnShutdownHooks();
    }
    // Success is left for the host to report: YARN takes any exit for a failure.
    if (exitCode != 0 || !(HostedJvm.isHosted() || HostedJvm.isSparkSubmit())) {
      System.exit(exitCode);
    }
  }
}
