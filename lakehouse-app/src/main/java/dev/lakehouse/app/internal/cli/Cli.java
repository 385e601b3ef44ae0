package dev.lakehouse.app.internal.cli;

import com.google.common.base.Throwables;
import dev.lakehouse.app.internal.running.Release;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.store.StoreSettings;
import dev.lakehouse.core.internal.text.Secrets;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The commands, and how their ends become exit codes. */
@Command(
    name = "lakehouse",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    versionProvider = Cli.Version.class,
    description =
        "Turns folders of messy files into bronze, silver and gold tables, and accounts for every row.",
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Done",
      "1:Failed",
      "2:Wrong call or pipeline file",
      "3:Blocked by a contract or an expectation"
    })
public final class Cli {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int INVALID = 2;
  static final int BLOCKED = 3;

  @Option(
      names = "--conf",
      paramLabel = "K=V",
      scope = ScopeType.INHERIT,
      order = Integer.MAX_VALUE,
      description = "A setting of Spark, or of a store's connector (fs.*). Repeatable.")
  private List<String> conf = new ArrayList<>();

  private Cli() {}

  /** What {@code --conf} gave, with Hadoop's settings under the names that Spark has for them. */
  Map<String, String> settings() {
    Map<String, String> all = new LinkedHashMap<>();
    for (String setting : conf) {
      int equals = setting.indexOf('=');
      if (equals < 1) {
        // The text is not repeated: it may be a secret that lost its key.
        throw LakehouseException.invalid("A --conf has no \"=\". Write it as --conf KEY=VALUE.");
      }
      String key = setting.substring(0, equals);
      all.put(key.startsWith("fs.") ? "spark.hadoop." + key : key, setting.substring(equals + 1));
    }
    return all;
  }

  public static int execute(Context context, String... arguments) {
    for (String argument : arguments) {
      // Before parsing, whose errors repeat the arguments.
      int equals = argument.indexOf('=', argument.startsWith("--conf=") ? "--conf=".length() : 0);
      if (equals > 0) {
        Secrets.learn(argument.substring(0, equals), argument.substring(equals + 1));
      }
    }
    Cli cli = new Cli();
    CommandLine commands =
        new CommandLine(cli)
            .addSubcommand(new RunCommand(context))
            .addSubcommand(new PlanCommand(context))
            .addSubcommand(new ValidateCommand(context))
            .addSubcommand(new ReportCommand(context))
            .addSubcommand(new PeekCommand(context))
            .addSubcommand(new InitCommand(context))
            .addSubcommand(new ShowCommand(context))
            .addSubcommand(new QueryCommand(context))
            .addSubcommand(new ProfileCommand(context))
            .addSubcommand(new HistoryCommand(context))
            .addSubcommand(new RollbackCommand(context))
            .addSubcommand(new RetractCommand(context))
            .addSubcommand(new AdviseCommand(context))
            .addSubcommand(new OptimizeCommand(context))
            .addSubcommand(new ObjectivesCommand(context))
            .addSubcommand(new VacuumCommand(context))
            .addSubcommand(new VerifyCommand(context))
            .addSubcommand(new RepairCommand(context))
            .addSubcommand(new GenerateCommand(context))
            .addSubcommand(new SchemaCommand(context))
            .addSubcommand(new CompletionCommand())
            .setOut(context.out())
            .setErr(context.err())
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionStrategy(parsed -> cli.start(parsed, context))
            .setParameterExceptionHandler((wrong, given) -> explain(wrong))
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> explain(failure, context.err()));
    try {
      return commands.execute(arguments);
    } catch (StackOverflowError e) {
      return explain(Failures.explain("The command failed", e), context.err());
    } catch (OutOfMemoryError e) {
      context.err().println("Memory ran out. Give Java a larger heap, as in JAVA_OPTS=-Xmx8g.");
      return FAILED;
    } finally {
      context.out().flush();
      context.err().flush();
    }
  }

  private int start(CommandLine.ParseResult parsed, Context context) {
    try {
      StoreSettings.use(settings(), context.environment());
    } catch (LakehouseException e) {
      return explain(e, context.err());
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  private static int explain(ParameterException wrong) {
    CommandLine command = wrong.getCommandLine();
    if (command.getParent() == null && !(wrong instanceof UnmatchedArgumentException)) {
      command.usage(command.getErr());
    } else {
      command.getErr().println(Secrets.hide(String.valueOf(wrong.getMessage())));
      UnmatchedArgumentException.printSuggestions(wrong, command.getErr());
      command.getErr().println("See: " + command.getCommandSpec().qualifiedName() + " --help");
    }
    return INVALID;
  }

  private static int explain(Exception failure, PrintWriter err) {
    if (failure instanceof LakehouseException known) {
      err.println(known.getMessage());
      return known.kind() == LakehouseException.Kind.INVALID ? INVALID : FAILED;
    }
    err.println(
        "This is a bug in lakehouse "
            + Release.VERSION
            + ". Please report it with the lines below.");
    err.print(Secrets.hide(Throwables.getStackTraceAsString(failure)));
    return FAILED;
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"lakehouse " + Release.VERSION};
    }
  }
}
