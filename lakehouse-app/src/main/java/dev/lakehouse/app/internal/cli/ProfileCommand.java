package dev.lakehouse.app.internal.cli;

import static dev.lakehouse.core.text.Words.clip;
import static dev.lakehouse.core.text.Words.quote;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.Lakehouse;
import dev.lakehouse.app.internal.print.Json;
import dev.lakehouse.app.internal.print.TextTable;
import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.app.result.ProfileResult;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "profile", description = "Describes the values in each column of a table.")
final class ProfileCommand extends SparkCommand implements Runnable {
  private static final int LONGEST_BAR = 30;
  private static final int LONGEST_VALUE = 30;
  private static final MathContext DIGITS = new MathContext(5);

  enum Format {
    TABLE,
    JSON
  }

  @Parameters(index = "1", paramLabel = "TABLE", description = "The name in the pipeline file.")
  private String table;

  @Option(
      names = "--by",
      paramLabel = "COLUMN",
      description = "Describes the rows of each value of this column separately.")
  private @Nullable String by;

  @Option(names = "--columns", paramLabel = "COL", split = ",", description = "Only these columns.")
  private List<String> columns = new ArrayList<>();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table (the default), or json with one object for each column and group.")
  private Format format = Format.TABLE;

  @Override
  public void run() {
    Lakehouse lakehouse = lakehouse();
    lakehouse.snapshot().caveat().ifPresent(err()::println);
    ProfileResult result = lakehouse.profile(table, columns, by);
    if (result.columns().isEmpty()) {
      err().println("Table " + quote(result.table()) + " has no rows.");
    }
    Predicate<ColumnProfile> isGroup = profile -> result.by().equals(Optional.of(profile.column()));
    boolean showsGroup = !columns.isEmpty() || result.columns().stream().allMatch(isGroup);
    for (ColumnProfile profile : result.columns()) {
      if (format == Format.JSON) {
        println(json(profile, result.by().isPresent()));
      } else if (showsGroup || !isGroup.test(profile)) {
        print(profile, result.by(), out());
      }
    }
  }

  private static ObjectNode json(ColumnProfile profile, boolean isGrouped) {
    ObjectNode json = Json.of(profile).remove(List.of("numbers", "commonest"));
    if (!isGrouped) {
      json.remove("group");
    }
    if (profile.numbers() != null) {
      json.setAll(Json.of(profile.numbers()).remove(List.of("skewness")));
    }
    json.set("commonest", Json.of(profile.commonest()));
    return json.set("hints", Json.of(profile.hints()));
  }

  private static void print(ColumnProfile profile, Optional<String> by, PrintWriter out) {
    String group = by.map(column -> ", " + column + " = " + profile.group()).orElse("");
    out.println(Words.printable(profile.column() + " (" + profile.type() + ")" + group));
    ColumnProfile.Numbers numbers = profile.numbers();
    out.print("  count " + Words.number(profile.count()));
    out.print("  nulls " + Words.number(profile.nulls()));
    out.print("  distinct " + Words.number(profile.distinct()));
    if (numbers != null) {
      out.print("  zeros " + Words.number(numbers.zeros()));
      out.println("  outliers " + Words.number(numbers.outliers()));
      out.print("  mean " + number(numbers.mean()));
      out.print(numbers.deviation() == null ? "" : "  deviation " + number(numbers.deviation()));
      out.print("  min " + number(numbers.min()) + "  p25 " + number(numbers.p25()));
      out.print("  median " + number(numbers.p50()));
      out.print("  p75 " + number(numbers.p75()) + "  max " + number(numbers.max()));
    } else if (profile.min() != null && profile.max() != null) {
      out.print("  min " + text(profile.min()) + "  max " + text(profile.max()));
    }
    out.println();
    if (!profile.commonest().isEmpty() && profile.commonest().get(0).rows() > 1) {
      StringJoiner line = new StringJoiner(", ", "  commonest ", "");
      for (ColumnProfile.Frequency each : profile.commonest()) {
        String value = numbers == null ? text(each.value()) : each.value();
        line.add(value + " (" + Words.number(each.rows()) + ")");
      }
      out.println(line);
    }
    if (numbers != null) {
      printHistogram(numbers.histogram(), out);
    }
    profile.hints().forEach(hint -> out.println("  Hint: " + hint));
    out.println();
  }

  private static void printHistogram(List<ColumnProfile.Bin> bins, PrintWriter out) {
    long most = bins.stream().mapToLong(ColumnProfile.Bin::rows).max().orElse(1);
    List<String[]> lines = new ArrayList<>();
    for (ColumnProfile.Bin bin : bins) {
      String bar = "#".repeat((int) Math.ceil((double) LONGEST_BAR * bin.rows() / most));
      String rows = Words.number(bin.rows());
      lines.add(new String[] {"  " + number(bin.from()), "to", number(bin.to()), rows, bar});
    }
    TextTable table = new TextTable(column -> column < 4, lines.remove(0));
    lines.forEach(table::add);
    table.print(out);
  }

  private static String number(double value) {
    if (!Double.isFinite(value)) {
      return Double.toString(value);
    }
    BigDecimal exact = BigDecimal.valueOf(value);
    return (Math.abs(value) >= 10_000
            ? exact.setScale(0, RoundingMode.HALF_UP)
            : exact.round(DIGITS))
        .stripTrailingZeros()
        .toPlainString();
  }

  private static String text(String value) {
    return quote(clip(value, LONGEST_VALUE));
  }
}
