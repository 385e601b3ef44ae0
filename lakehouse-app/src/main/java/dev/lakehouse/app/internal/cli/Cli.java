package dev.lakehouse.app.internal.cli;

import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Secrets;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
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
    description =
        "Turns folders of messy files into bronze, silver and gold tables, and accounts for every row.",
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Done",
      "1:Failed",
      "2:Wrong call or pipeline file",
      "3:Blocked by a contract or an expectation, or a test failed"
    })
public final class Cli {
  static final int DONE = 0;
  static final int FAILED = 1;
  public static final int INVALID = 2;
  static final int BLOCKED = 3;

  /** In the order of the help. Each class is named after its command. */
  private static final ImmutableList<Class<?>> COMMANDS =
      ImmutableList.of(
          RunCommand.class,
          PlanCommand.class,
          ValidateCommand.class,
          TestCommand.class,
          DiffCommand.class,
          DevCommand.class,
          ReportCommand.class,
          PeekCommand.class,
          InitCommand.class,
          ShowCommand.class,
          QueryCommand.class,
          TraceCommand.class,
          ProfileCommand.class,
          HistoryCommand.class,
          RollbackCommand.class,
          RetractCommand.class,
          EraseCommand.class,
          AdviseCommand.class,
          OptimizeCommand.class,
          ObjectivesCommand.class,
          VacuumCommand.class,
          VerifyCommand.class,
          RepairCommand.class,
          GenerateCommand.class,
          SchemaCommand.class,
          CompletionCommand.class);

  @Option(
      names = "--conf",
      paramLabel = "K=V",
      scope = ScopeType.INHERIT,
      order = Integer.MAX_VALUE,
      description = "A setting of Spark, or of a store's connector (fs.*). Repeatable.")
  private List<String> conf = new ArrayList<>();

  /** The master of the session that was there, or was started, before the command. */
  private @Nullable String master;

  final Context context;

  private Cli(Context context) {
    this.context = context;
  }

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
    if (master != null) {
      all.put("spark.master", master);
    }
    return all;
  }

  public static int execute(Context context, String... arguments) {
    return execute(context, HostedJvm.isClusterDriver(), arguments);
  }

  /** If {@code sparkFirst}, any command gets a session before it starts, and takes its master. */
  static int execute(Context context, boolean sparkFirst, String... arguments) {
    for (String argument : arguments) {
      // Before parsing, whose errors repeat the arguments.
      int equals = argument.indexOf('=', argument.startsWith("--conf=") ? "--conf=".length() : 0);
      if (equals > 0) {
        Secrets.learn(argument.substring(0, equals), argument.substring(equals + 1));
      }
    }
    Cli cli = new Cli(context);
    CommandLine commands =
        withCommands(new CommandLine(cli), arguments)
            .setOut(context.out())
            .setErr(context.err())
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExecutionStrategy(parsed -> cli.start(parsed, sparkFirst))
            .setParameterExceptionHandler((wrong, given) -> explain(wrong))
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> explain(failure, context.err()));
    try {
      return commands.execute(arguments);
    } catch (StackOverflowError e) {
      context
          .err()
          .println(
              "The command failed: Java ran out of stack, as it can on very many columns or deeply nested SQL. Give it more, as in JAVA_OPTS=-Xss64m.");
      return FAILED;
    } catch (OutOfMemoryError e) {
      context.err().println("Memory ran out. Give Java a larger heap, as in JAVA_OPTS=-Xmx8g.");
      return FAILED;
    } finally {
      context.out().flush();
      context.err().flush();
    }
  }

  /** Describing all commands to picocli takes a tenth of a quick one's time. */
  private static CommandLine withCommands(CommandLine top, String... arguments) {
    top.getCommandSpec().version("lakehouse " + Lakehouse.version());
    String first = arguments.length == 0 || arguments[0].equals("completion") ? "" : arguments[0];
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(type -> type.getSimpleName().toLowerCase(Locale.ROOT).equals(first + "command"))
            .toList();
    (named.isEmpty() ? COMMANDS : named).forEach(top::addSubcommand);
    return top;
  }

  private int start(CommandLine.ParseResult parsed, boolean sparkFirst) {
    try {
      Map<String, String> settings = settings();
      master = sparkFirst ? context.spark().apply(settings).sparkContext().master() : null;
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

  static int explain(Exception failure, PrintWriter err) {
    if (failure instanceof LakehouseException known) {
      err.println(known.getMessage());
      return known.kind() == LakehouseException.Kind.INVALID ? INVALID : FAILED;
    }
    err.println(
        "This is a bug in lakehouse %s. Please report it with the lines below."
            .formatted(Lakehouse.version()));
    err.print(Secrets.hide(Throwables.getStackTraceAsString(failure)));
    return FAILED;
  }
}
