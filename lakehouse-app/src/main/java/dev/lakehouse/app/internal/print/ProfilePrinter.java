package dev.lakehouse.app.internal.print;

import static dev.lakehouse.core.internal.text.Words.clip;
import static dev.lakehouse.core.internal.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.app.result.ColumnProfile;
import dev.lakehouse.core.internal.text.Words;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Optional;

/** A column's profile, for people and for programs. */
public final class ProfilePrinter {
  private static final int LONGEST_BAR = 30;
  private static final int LONGEST_VALUE = 30;
  private static final MathContext DIGITS = new MathContext(5);

  private ProfilePrinter() {}

  public static void print(ColumnProfile profile, Optional<String> by, PrintWriter out) {
    out.println(
        Words.printable(
            profile.column()
                + " ("
                + profile.type()
                + ")"
                + by.map(column -> ", " + column + " = " + profile.group()).orElse("")));
    ColumnProfile.Numbers numbers = profile.numbers();
    String counts =
        "  count "
            + Words.number(profile.count())
            + "  nulls "
            + Words.number(profile.nulls())
            + "  distinct "
            + Words.number(profile.distinct());
    if (numbers == null) {
      out.println(
          counts
              + (profile.min() == null || profile.max() == null
                  ? ""
                  : "  min " + text(profile.min()) + "  max " + text(profile.max())));
    } else {
      out.println(
          counts
              + "  zeros "
              + Words.number(numbers.zeros())
              + "  outliers "
              + Words.number(numbers.outliers()));
      out.println(
          "  mean "
              + number(numbers.mean())
              + (numbers.deviation() == null ? "" : "  deviation " + number(numbers.deviation()))
              + "  min "
              + number(numbers.min())
              + "  p25 "
              + number(numbers.p25())
              + "  median "
              + number(numbers.p50())
              + "  p75 "
              + number(numbers.p75())
              + "  max "
              + number(numbers.max()));
    }
    if (!profile.commonest().isEmpty() && profile.commonest().get(0).rows() > 1) {
      out.println(
          "  commonest "
              + profile.commonest().stream()
                  .map(
                      value ->
                          (numbers == null ? text(value.value()) : value.value())
                              + " ("
                              + Words.number(value.rows())
                              + ")")
                  .collect(joining(", ")));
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
      numbers
          .histogram()
          .forEach(
              bin ->
                  json.withArrayProperty("histogram")
                      .addObject()
                      .put("from", bin.from())
                      .put("to", bin.to())
                      .put("rows", bin.rows()));
    }
    ArrayNode commonest = json.putArray("commonest");
    profile
        .commonest()
        .forEach(
            value -> commonest.addObject().put("value", value.value()).put("rows", value.rows()));
    profile.hints().forEach(json.putArray("hints")::add);
    return json.toString();
  }

  private static void printHistogram(List<ColumnProfile.Bin> bins, PrintWriter out) {
    long most = bins.stream().mapToLong(ColumnProfile.Bin::rows).max().orElse(1);
    List<List<String>> lines =
        bins.stream()
            .map(
                bin ->
                    List.of(
                        "  " + number(bin.from()),
                        "to",
                        number(bin.to()),
                        Words.number(bin.rows()),
                        "#".repeat((int) Math.ceil((double) LONGEST_BAR * bin.rows() / most))))
            .toList();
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
