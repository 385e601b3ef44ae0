package dev.lakehouse.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonIncludeProperties;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Joiner;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import com.samskivert.mustache.Template;
import com.sun.management.OperatingSystemMXBean;
import dev.lakehouse.app.result.Spread;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.SparkBuildInfo;

/** Writes comparisons as {@code results.json}, {@code results.md} and {@code results.html}. */
final class Results {
  private static final String METHOD =
      "Each figure is a median, with its range where the trials differ. The ratio is of the first figure, to the first row.";

  /** The version is that of the POM. */
  private static final String CHART_LIBRARY =
      "META-INF/resources/webjars/chart.js/4.5.1/dist/chart.umd.min.js";

  private static final ObjectMapper JSON = new ObjectMapper();

  private record Figure(Spread spread, List<Double> samples) {}

  private record Variant(String name, double ratio, String plan, Map<String, Figure> figures) {}

  /**
   * A comparison as a table. The JSON file has its title and variants, and {@code chart} is the
   * page's.
   */
  @JsonIncludeProperties({"title", "variants"})
  private record Section(
      String title,
      List<Variant> variants,
      List<String> head,
      List<List<String>> rows,
      String chart) {}

  private Results() {}

  /** Returns the Markdown without its plans. */
  static String write(Bench bench, List<Comparison> comparisons, Path folder) throws IOException {
    Map<String, Object> setting = setting(bench);
    List<Section> sections = comparisons.stream().map(Results::section).toList();
    JSON.writerWithDefaultPrettyPrinter()
        .writeValue(
            Files.createDirectories(folder).resolve("results.json").toFile(),
            ImmutableMap.of("setting", setting, "comparisons", sections));

    StringBuilder tables = new StringBuilder("# Benchmark\n\n");
    StringBuilder plans = new StringBuilder("\n# Plans\n");
    setting.forEach((key, value) -> tables.append("- " + key + ": " + value + "\n"));
    tables.append("\n" + METHOD + "\n");
    for (Section section : sections) {
      tables.append("\n## " + section.title() + "\n\n" + line(section.head()));
      tables.append("|---".repeat(section.head().size()) + "|\n");
      section.rows().forEach(row -> tables.append(line(row)));
      for (Variant variant : section.variants()) {
        if (!variant.plan().isEmpty()) {
          plans.append("\n## " + section.title() + ": " + variant.name());
          plans.append("\n\n```\n" + variant.plan().strip() + "\n```\n");
        }
      }
    }
    Files.writeString(folder.resolve("results.md"), tables.toString() + plans);

    Map<String, Object> page =
        Map.of(
            "library",
            resource(CHART_LIBRARY),
            "setting",
            Joiner.on(" · ").withKeyValueSeparator(": ").join(setting),
            "method",
            METHOD,
            "comparisons",
            sections);
    Template template = Mustache.compiler().compile(resource("dev/lakehouse/bench/results.html"));
    Files.writeString(folder.resolve("results.html"), template.execute(page));
    return tables.toString();
  }

  private static Map<String, Object> setting(Bench bench) throws IOException {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    Map<String, Object> setting = new LinkedHashMap<>();
    setting.put("processor", processor());
    setting.put("cores", system.getAvailableProcessors());
    setting.put("memory", Words.bytes(system.getTotalMemorySize()));
    setting.put("system", system.getName() + " " + system.getArch());
    setting.put("java", Runtime.version().toString());
    setting.put("spark", SparkBuildInfo.spark_version());
    setting.put("size", Words.bytes(bench.bytes()));
    setting.put("launcher", bench.isFullSize());
    return setting;
  }

  private static Section section(Comparison comparison) {
    List<Variant> variants = new ArrayList<>();
    List<List<String>> rows = new ArrayList<>();
    for (String name : comparison.variants()) {
      Map<String, Figure> figures = new LinkedHashMap<>();
      List<String> row = Lists.newArrayList(name);
      for (String figure : comparison.figures()) {
        List<Double> samples = comparison.samples(name, figure);
        row.add(cell(samples));
        if (!samples.isEmpty()) {
          figures.put(figure, new Figure(Spread.of(samples), samples));
        }
      }
      row.add(number(comparison.ratio(name)));
      rows.add(row);
      variants.add(new Variant(name, comparison.ratio(name), comparison.plan(name), figures));
    }
    String first = comparison.figures().get(0);
    List<Double> medians = Lists.transform(variants, it -> comparison.median(it.name(), first));
    Object bars = List.of(Map.of("label", first, "data", medians));
    String chart =
        JSON.valueToTree(Map.of("labels", comparison.variants(), "datasets", bars)).toString();
    List<String> head = Lists.newArrayList("variant", "ratio");
    head.addAll(1, comparison.figures());
    return new Section(comparison.title(), variants, head, rows, chart);
  }

  private static String line(List<String> cells) {
    return "| " + String.join(" | ", cells) + " |\n";
  }

  private static String resource(String name) throws IOException {
    return Resources.toString(Resources.getResource(name), UTF_8);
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
    Matcher model =
        Pattern.compile("model name\\s*: *(.*)")
            .matcher(Files.exists(linux) ? Files.readString(linux) : "");
    return model.find() ? model.group(1) : "unknown";
  }
}
