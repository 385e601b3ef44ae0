package dev.lakehouse.core.internal.sql;

import static dev.lakehouse.core.text.Words.clip;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.spark.Sessions;
import dev.lakehouse.core.internal.spark.SqlSettings;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;

/** Something wrong with a piece of SQL. The caller knows where the SQL came from, and says so. */
public final class SqlProblem extends Exception {
  private static final long serialVersionUID = 1L;
  private static final Pattern DECORATION =
      Pattern.compile("^\\s*\\[[A-Z_.0-9]+] *|\\s*SQLSTATE: \\w+.*", Pattern.DOTALL);
  private static final Pattern ANSI_ADVICE =
      Pattern.compile(
          " If necessary set \"?spark\\.sql[^ ]* to \"?false\"? to bypass this error\\.");

  private final int line;

  public SqlProblem(String message) {
    this(message, 1);
  }

  private SqlProblem(String message, int line) {
    super(message);
    this.line = line;
  }

  /**
   * Returns a problem on a line of a query, for code that Spark calls. {@link #catching} unwraps
   * it.
   */
  public static RuntimeException onLine(int line, String message) {
    return new SqlProblem(message, line).unchecked();
  }

  /** Returns this problem for code that cannot declare it. */
  public RuntimeException unchecked() {
    return new Unchecked(this);
  }

  private static final class Unchecked extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Unchecked(SqlProblem problem) {
      super(problem.getMessage(), problem);
    }
  }

  /** Runs a call into Spark, whose Scala code throws analysis errors without declaring them. */
  public static <T> T catching(Supplier<T> call) throws SqlProblem {
    return catching(call, Sessions::builtInFunctions);
  }

  /** {@code functions} gives the names to suggest for one that is unknown. */
  public static <T> T catching(Supplier<T> call, Supplier<Set<String>> functions)
      throws SqlProblem {
    try {
      return call.get();
    } catch (Exception e) {
      if (e instanceof Unchecked && e.getCause() instanceof SqlProblem problem) {
        throw problem;
      }
      if (e instanceof AnalysisException analysis) {
        throw new SqlProblem(
            sentence(analysis, functions),
            analysis.line().isDefined() ? (Integer) analysis.line().get() : 1);
      }
      if (e instanceof SparkThrowable || e instanceof LakehouseException) {
        throw new SqlProblem(sentence(e));
      }
      if (String.valueOf(e.getMessage()).startsWith("Max iterations")) {
        throw new SqlProblem(
            "Its WITH names and subqueries are chained too deeply: Spark does not resolve it within the limit of "
                + Words.number(SqlSettings.MOST_PASSES)
                + " passes. Split it into several tables.");
      }
      throw e;
    } catch (StackOverflowError tooDeep) {
      throw new SqlProblem(
          "It is nested too deeply for Java's stack. Split it into several tables, or raise the limit, as in JAVA_OPTS=-Xss64m.");
    }
  }

  /** Spark's message for an error, without its codes, its plan and its copy of the SQL. */
  public static String sentence(Throwable error) {
    return sentence(error, Sessions::builtInFunctions);
  }

  private static String sentence(Throwable error, Supplier<Set<String>> functions) {
    if (error instanceof AnalysisException analysis
        && "UNRESOLVED_ROUTINE".equals(analysis.getCondition())) {
      return unknownFunction(
          analysis.getMessageParameters().getOrDefault("routineName", "").replace("`", ""),
          functions.get());
    }
    if (error instanceof AnalysisException analysis
        && "UNRESOLVED_COLUMN.WITH_SUGGESTION".equals(analysis.getCondition())) {
      return unknownColumn(analysis.getMessageParameters());
    }
    String message =
        DECORATION.matcher(requireNonNullElse(error.getMessage(), error.toString())).replaceAll("");
    String text =
        clip(ANSI_ADVICE.matcher(message).replaceAll("").replaceAll("\\s+", " ").strip(), 500);
    return Words.printable(text.matches(".*[.?\\]]") ? text : text + ".");
  }

  /**
   * SQL's states of class 22 are such as a failed cast, an overflow or a division by zero. The
   * others are a subquery with several rows, a map with one key twice, a function that throws, and
   * raise_error.
   */
  public static boolean isAboutAValue(Throwable failure) {
    return failure instanceof SparkThrowable error
        && String.valueOf(error.getSqlState()).matches("22...|21000|23505|39000|P0001");
  }

  /** The line of the SQL text, from 1. */
  public int line() {
    return line;
  }

  private static String unknownFunction(String name, Set<String> functions) {
    List<String> known = functions.stream().sorted().toList();
    return "There is no function "
        + quote(name)
        + ". "
        + Suggestions.close(name, known)
            .map(meant -> "Did you mean " + quote(meant) + "?")
            .orElse(
                "Use one of Spark SQL's built-in functions, or declare it under \"functions\".");
  }

  /** Spark lists five columns, in an order that often does not start with the one meant. */
  private static String unknownColumn(Map<String, String> parameters) {
    String name = parameters.getOrDefault("objectName", "").replace("`", "");
    List<String> columns =
        Splitter.on(", ").splitToList(parameters.getOrDefault("proposal", "").replace("`", ""));
    return "There is no column "
        + quote(name)
        + ". "
        + Suggestions.close(name, columns)
            .map(meant -> "Did you mean " + quote(meant) + "?")
            .orElse("The nearest are: " + Words.printable(String.join(", ", columns)) + ".");
  }
}
