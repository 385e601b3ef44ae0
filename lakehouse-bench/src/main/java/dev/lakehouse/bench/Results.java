package dev.lakehouse.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Joiner;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import com.sun.management.OperatingSystemMXBean;
import dev.lakehouse.app.result.Spread;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.SparkBuildInfo;

/** Writes comparisons as {@code results.json}, {@code results.md} and {@code results.html}. */
final class Results {
  private static final String METHOD =
      "Each figure is a median, with its range where the trials differ. The ratio is of the first figure, to the first row.";

  /** The version is that of the POM. */
  private static final String CHART_LIBRARY =
      "META-INF/resources/webjars/chart.js/4.5.1/dist/chart.umd.min.js";

  /** A comparison on the HTML page. {@code chart} is JSON. */
  private record Section(String title, String chart, List<String> head, List<List<String>> rows) {}

  private Results() {}

  /** Returns the Markdown without its plans. */
  static String write(Bench bench, List<Comparison> comparisons, Path folder) throws IOException {
    Map<String, Object> setting =
        ImmutableMap.of(
            "processor",
            processor(),
            "cores",
            Runtime.getRuntime().availableProcessors(),
            "memory",
            Words.bytes(
                ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                    .getTotalMemorySize()),
            "system",
            System.getProperty("os.name") + " " + System.getProperty("os.arch"),
            "java",
            Runtime.version().toString(),
            "spark",
            SparkBuildInfo.spark_version(),
            "size",
            Words.bytes(bench.bytes()),
            "launcher",
            bench.isFullSize());
    new ObjectMapper()
        .writerWithDefaultPrettyPrinter()
        .writeValue(
            Files.createDirectories(folder).resolve("results.json").toFile(),
            ImmutableMap.of(
                "setting", setting, "comparisons", Lists.transform(comparisons, Results::json)));

    StringBuilder page = new StringBuilder("# Benchmark\n\n");
    setting.forEach((key, value) -> page.append("- " + key + ": " + value + "\n"));
    page.append("\n" + METHOD + "\n");
    comparisons.forEach(comparison -> page.append(table(comparison)));
    String tables = page.toString();
    page.append("\n# Plans\n");
    for (Comparison comparison : comparisons) {
      for (String variant : comparison.variants()) {
        String plan = comparison.plan(variant);
        if (!plan.isEmpty()) {
          page.append(
              "\n## "
                  + comparison.title()
                  + ": "
                  + variant
                  + "\n\n```\n"
                  + plan.strip()
                  + "\n```\n");
        }
      }
    }
    Files.writeString(folder.resolve("results.md"), page);
    Files.writeString(
        folder.resolve("results.html"),
        Mustache.compiler()
            .compile(resource("dev/lakehouse/bench/results.html"))
            .execute(
                Map.of(
                    "library",
                    resource(CHART_LIBRARY),
                    "setting",
                    Joiner.on(" · ").withKeyValueSeparator(": ").join(setting),
                    "method",
                    METHOD,
                    "comparisons",
                    Lists.transform(comparisons, Results::section))));
    return tables;
  }

  private static Map<String, Object> json(Comparison comparison) {
    return ImmutableMap.of(
        "title",
        comparison.title(),
        "variants",
        Lists.transform(comparison.variants(), variant -> json(comparison, variant)));
  }

  private static Map<String, Object> json(Comparison comparison, String variant) {
    Map<String, Object> figures = new LinkedHashMap<>();
    for (String figure : comparison.figures()) {
      List<Double> samples = comparison.samples(variant, figure);
      if (!samples.isEmpty()) {
        figures.put(figure, ImmutableMap.of("spread", Spread.of(samples), "samples", samples));
      }
    }
    return ImmutableMap.of(
        "name",
        variant,
        "ratio",
        comparison.ratio(variant),
        "plan",
        comparison.plan(variant),
        "figures",
        figures);
  }

  private static String table(Comparison comparison) {
    List<String> head = head(comparison);
    return "\n## "
        + comparison.title()
        + "\n\n| "
        + String.join(" | ", head)
        + " |\n"
        + "|---".repeat(head.size())
        + "|\n"
        + comparison.variants().stream()
            .map(
                variant ->
                    figures(comparison, variant)
                        .collect(joining(" | ", "| " + variant + " | ", " |\n")))
            .collect(joining());
  }

  private static Section section(Comparison comparison) {
    String first = comparison.figures().get(0);
    List<String> variants = comparison.variants();
    Map<String, Object> bars =
        Map.of(
            "label",
            first,
            "data",
            Lists.transform(variants, variant -> comparison.median(variant, first)));
    return new Section(
        comparison.title(),
        new ObjectMapper()
            .valueToTree(Map.of("labels", variants, "datasets", List.of(bars)))
            .toString(),
        head(comparison),
        Lists.transform(
            variants,
            variant -> Stream.concat(Stream.of(variant), figures(comparison, variant)).toList()));
  }

  private static String resource(String name) throws IOException {
    return Resources.toString(Resources.getResource(name), UTF_8);
  }

  private static List<String> head(Comparison comparison) {
    return ImmutableList.<String>builder()
        .add("variant")
        .addAll(comparison.figures())
        .add("ratio")
        .build();
  }

  private static Stream<String> figures(Comparison comparison, String variant) {
    return Stream.concat(
        comparison.figures().stream().map(figure -> cell(comparison.samples(variant, figure))),
        Stream.of(number(comparison.ratio(variant))));
  }

  private static String cell(List<Double> samples) {
    if (samples.isEmpty()) {
      return "";
    }
    Spread spread = Spread.of(samples);
    return number(spread.median())
        + (number(spread.least()).equals(number(spread.most()))
            ? ""
            : " (" + number(spread.least()) + " to " + number(spread.most()) + ")");
  }

  private static String number(double value) {
    return String.format(
        Locale.ROOT,
        value >= 100 || value == Math.rint(value)
            ? "%,.0f"
            : value >= 10 ? "%.1f" : value >= 0.1 ? "%.2f" : "%.3f",
        value);
  }

  private static String processor() throws IOException {
    Path linux = Path.of("/proc/cpuinfo");
    return (Files.exists(linux) ? Files.readAllLines(linux) : List.<String>of())
        .stream()
            .filter(line -> line.startsWith("model name"))
            .map(line -> line.substring(line.indexOf(':') + 1).strip())
            .findFirst()
            .orElse("unknown");
  }
}
