package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import dev.lakehouse.app.internal.print.YamlLine;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Users' text in a pipeline file, where it must stay text. */
final class YamlText {
  private static final Pattern PLAIN = Pattern.compile("(?:[A-Za-z_/]|\\.\\.?/)[\\w./-]*");

  /** What YAML forbids, or takes for a line end. */
  private static final Pattern HIDDEN =
      Pattern.compile("[\\p{Cc}\\p{Cs}\\u2028\\u2029\\ufeff\\ufffe\\uffff]");

  private YamlText() {}

  /** Nested maps, lists and texts, on one line. */
  static String value(Object value) {
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(entry -> entry.getKey() + ": " + value(entry.getValue()))
          .collect(joining(", ", "{ ", " }"));
    }
    if (value instanceof List<?> list) {
      return list.stream().map(YamlText::value).collect(joining(", ", "[", "]"));
    }
    String text = value.toString();
    if (value instanceof Number || value instanceof Boolean) {
      return text;
    }
    if (text.contains("\\d") && text.matches("[ -&(-~]+") && !text.contains("${")) {
      return "'" + text + "'";
    }
    return PLAIN.matcher(text).matches()
        ? text
        : visible(YamlLine.quoted(text.replace("${", "$${")));
  }

  static String comment(String text) {
    return "# " + visible(text);
  }

  /** Returns a key with its lines below it. */
  static String block(String key, CharSequence lines) {
    return key + ":\n" + lines.toString().indent(2);
  }

  private static String visible(String text) {
    return HIDDEN
        .matcher(text)
        .replaceAll(c -> "\\\\u" + HexFormat.of().toHexDigits(c.group().charAt(0)));
  }
}
