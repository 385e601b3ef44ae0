package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Sets;
import dev.lakehouse.core.internal.sql.SqlText;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/**
 * Expands {@code ${NAME}}, {@code ${NAME:-default}} and {@code ${var:NAME}} inside values. It runs
 * after the YAML is parsed and does not look at its own output, so a variable can never add keys or
 * other variables.
 *
 * @param vars a declared name has no value if its mistake is reported already
 */
record Variables(
    Map<String, String> environment, Map<String, Optional<VarValue>> vars, Mistakes mistakes) {
  private static final Pattern ANY =
      Pattern.compile(
          "\\$\\$\\{|\\$\\{(?:var:(?<var>\\w+)}|(?<name>[A-Za-z_][A-Za-z0-9_]*)(?::-(?<fallback>[^}]*))?})?");

  private static final Pattern ONLY_VARS =
      Pattern.compile("\\$\\$\\{(?=var:)|\\$\\{var:(?:(?<var>\\w+)})?(?<name>(?!))?");

  /** The keys that hold Spark's SQL, by their paths. */
  private static final Pattern SPARK_SQL =
      Pattern.compile(
          "/(silver|gold|functions|objectives)/[^/]*/(sql|query|where|delete_when|ignore_when|columns/[^/]*/(sql|backfill)|(checks|aggregates|expect/(warn/)?assert)/.*)");

  private static final Pattern DATABASE_SQL = Pattern.compile("/bronze/[^/]*/jdbc/query");

  /**
   * Reads the {@code vars} of a document. {@code given} has the values that replace their defaults.
   */
  static Variables of(
      Setting document,
      Map<String, String> environment,
      Map<String, String> given,
      boolean isAFile) {
    Variables plain = new Variables(environment, Map.of(), document.mistakes());
    Setting declared = document.at("vars", "the pipeline file");
    Map<String, Optional<VarValue>> vars = new LinkedHashMap<>();
    for (Setting entry : declared.entries("\"vars\"")) {
      vars.put(entry.key(), plain.valueOf(entry, given.get(entry.key()), isAFile));
    }
    for (String name : Sets.difference(given.keySet(), vars.keySet())) {
      declared.report(
          "--var names "
              + quote(name)
              + ", which is not under \"vars\". "
              + adviceOn(name, vars.keySet()));
    }
    return new Variables(environment, vars, document.mistakes());
  }

  private Optional<VarValue> valueOf(Setting entry, @Nullable String given, boolean isAFile) {
    String name = entry.key();
    if (!name.matches("\\w+")) {
      entry.report(quote(name) + " cannot name a var. Use letters, digits and underscores.");
    }
    if (entry.value() instanceof YamlNode.Empty) {
      if (given == null) {
        entry.report(
            "var "
                + quote(name)
                + " has no value. Give it a default, or pass --var "
                + name
                + "=VALUE.");
      }
      return Optional.ofNullable(given)
          .map(text -> new VarValue(name, text, VarValue.Kind.of(text)));
    }
    if (entry.text().isEmpty()
        || !(expand(entry.node().orElseThrow(), "", isAFile) instanceof YamlNode.Text usual)) {
      return Optional.empty();
    }
    VarValue.Kind kind =
        usual.style() == ScalarStyle.PLAIN ? VarValue.Kind.of(usual.value()) : VarValue.Kind.TEXT;
    return Optional.of(new VarValue(name, requireNonNullElse(given, usual.value()), kind));
  }

  /**
   * Expands all values below the key at a path such as {@code /gold/totals}. Text from Java has
   * only its vars expanded.
   */
  YamlNode expand(YamlNode node, String path, boolean isAFile) {
    if (node instanceof YamlNode.Mapping entry
        && path.matches("/(bronze|silver|gold)/[^/]*")
        && entry.fields().containsKey("enabled")) {
      YamlNode.Mapping switched =
          entry.map((key, value) -> key.equals("enabled") ? expand(value, "", isAFile) : value);
      if (Switches.isOff(switched)) {
        return switched;
      }
    }
    if (node instanceof YamlNode.Mapping mapping) {
      return path.equals("/vars")
          ? node
          : mapping.map((key, value) -> expand(value, path + "/" + key.replace('/', ' '), isAFile));
    }
    if (node instanceof YamlNode.Sequence list) {
      return new YamlNode.Sequence(
          list.position(),
          list.items().stream()
              .map(item -> expand(item, path, isAFile))
              .collect(toImmutableList()));
    }
    return node instanceof YamlNode.Text text && text.value().contains("${")
        ? expand(text, path, isAFile ? ANY : ONLY_VARS)
        : node;
  }

  private YamlNode expand(YamlNode.Text node, String path, Pattern references) {
    String text = node.value();
    boolean isSparks = SPARK_SQL.matcher(path).matches();
    boolean isSql = isSparks || DATABASE_SQL.matcher(path).matches();
    Matcher reference = references.matcher(text);
    StringBuilder expanded = new StringBuilder();
    boolean isSound = true;
    while (reference.find()) {
      reference.appendReplacement(expanded, "");
      Consumer<String> report = problem -> mistakes.add(placeOf(node, reference.start()), problem);
      String name = reference.group("var");
      Optional<String> value =
          name == null
              ? ofTheEnvironment(reference, report)
              : isSql && new SqlText(expanded.toString()).end() == SqlText.Place.COMMENT
                  ? Optional.of(reference.group())
                  : named(name, report)
                      .flatMap(
                          found ->
                              isSql
                                  ? found.between(
                                      expanded.toString(),
                                      text.substring(reference.end()),
                                      isSparks,
                                      report)
                                  : Optional.of(found.text()));
      isSound &= value.isPresent();
      expanded.append(value.orElse(""));
    }
    return isSound
        ? new YamlNode.Text(
            node.position(), reference.appendTail(expanded).toString(), text, node.style())
        : new YamlNode.Empty(node.position(), true);
  }

  private static YamlNode.Position placeOf(YamlNode.Text node, int offset) {
    YamlNode.Position start = node.position();
    int lines = CharMatcher.is('\n').countIn(node.value().substring(0, offset));
    return node.style() == ScalarStyle.LITERAL
        ? new YamlNode.Position(start.line() + 1 + lines, 1, start.file())
        : start;
  }

  private Optional<VarValue> named(String name, Consumer<String> report) {
    if (!vars.containsKey(name)) {
      report.accept("there is no var " + quote(name) + ". " + adviceOn(name, vars.keySet()));
    }
    return vars.getOrDefault(name, Optional.empty());
  }

  private static String adviceOn(String name, Set<String> known) {
    return known.isEmpty()
        ? "Declare it, as in vars: { " + Words.printable(name) + ": VALUE }."
        : Suggestions.among(name, known);
  }

  private Optional<String> ofTheEnvironment(Matcher reference, Consumer<String> report) {
    if (reference.group().startsWith("$$")) {
      return Optional.of("${");
    }
    String name = reference.group("name");
    if (name == null) {
      report.accept(
          "\"${\" starts no variable here. Write ${NAME}, ${NAME:-default} or ${var:NAME}, or $${ for the characters themselves.");
      return Optional.empty();
    }
    String value = environment.get(name);
    String fallback = reference.group("fallback");
    if (fallback != null && (value == null || value.isEmpty())) {
      return Optional.of(fallback);
    }
    if (value == null) {
      report.accept(
          "the environment variable "
              + name
              + " is not set. Set it, or give a default: ${"
              + name
              + ":-default}.");
    }
    return Optional.ofNullable(value);
  }
}
