package dev.lakehouse.app.internal.print;

import static dev.lakehouse.core.text.Words.clip;
import static dev.lakehouse.core.text.Words.quote;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/** A column's profile, for people and for programs. */
public final class ProfilePrinter {
  private static final int LONGEST_BAR = 30;
  private static final int LONGEST_VALUE = 30;
  private static final MathContext DIGITS = new MathContext(5);

  private ProfilePrinter() {}

  public static void print(ColumnProfile profile, Optional<String> by, PrintWriter out) {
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

  public static String json(ColumnProfile profile, Optional<String> by) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("column", profile.column())
            .put("type", profile.type());
    by.ifPresent(column -> json.put("group", profile.group()));
    json.put("count", profile.count())
        .put("nulls", profile.nulls())
        .put("distinct", profile.distinct())
        .put("min", profile.min())
        .put("max", profile.max());
    ColumnProfile.Numbers numbers = profile.numbers();
    if (numbers != null) {
      json.put("min", numbers.min())
          .put("max", numbers.max())
          .put("zeros", numbers.zeros())
          .put("mean", numbers.mean())
          .put("deviation", numbers.deviation())
          .put("p25", numbers.p25())
          .put("p50", numbers.p50())
          .put("p75", numbers.p75())
          .put("outliers", numbers.outliers());
      for (ColumnProfile.Bin bin : numbers.histogram()) {
        ObjectNode entry = json.withArrayProperty("histogram").addObject();
        entry.put("from", bin.from()).put("to", bin.to()).put("rows", bin.rows());
      }
    }
    ArrayNode commonest = json.putArray("commonest");
    for (ColumnProfile.Frequency each : profile.commonest()) {
      commonest.addObject().put("value", each.value()).put("rows", each.rows());
    }
    profile.hints().forEach(json.putArray("hints")::add);
    return json.toString();
  }

  private static void printHistogram(List<ColumnProfile.Bin> bins, PrintWriter out) {
    long most = bins.stream().mapToLong(ColumnProfile.Bin::rows).max().orElse(1);
    List<List<String>> lines = new ArrayList<>();
    for (ColumnProfile.Bin bin : bins) {
      String bar = "#".repeat((int) Math.ceil((double) LONGEST_BAR * bin.rows() / most));
      lines.add(
          List.of(
              "  " + number(bin.from()), "to", number(bin.to()), Words.number(bin.rows()), bar));
    }
    new TextTable(lines.get(0), lines.subList(1, lines.size()), column -> column < 4).print(out);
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
