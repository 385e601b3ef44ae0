package dev.lakehouse.core.internal.loader;

import com.google.common.base.Splitter;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.internal.text.Names;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Loads {@code explode} and {@code unpivot}. */
final class ExpansionLoader {
  private ExpansionLoader() {}

  static Optional<Expansion> load(Section table) {
    Optional<Expansion> elements = explode(table);
    Optional<Expansion> cells = unpivot(table.section("unpivot"));
    table.refuseBeside(
        "unpivot", "explode", "does not go with \"explode\". Make a table for each.");
    return elements.or(() -> cells);
  }

  private static Optional<Expansion> explode(Section table) {
    Setting setting = table.get("explode");
    if (!setting.isPresent() || setting.isText() || setting.isList()) {
      return path(setting).map(path -> new Expansion.Explode(path, false));
    }
    Section keys = table.section("explode");
    boolean mayBeAbsent = keys.get("may_be_absent").flag(false);
    return path(keys.require("path", "line_items"))
        .map(path -> new Expansion.Explode(path, mayBeAbsent));
  }

  /** In a list, each array lies in the elements of the one before. */
  private static Optional<String> path(Setting setting) {
    Optional<String> path =
        setting.texts().stream()
            .reduce((outer, inner) -> inner.startsWith(outer + ".") ? inner : outer + "." + inner);
    if (path.isPresent() && Splitter.on('.').splitToList(path.get()).contains("")) {
      setting.refuse("must be the path of an array, such as line_items or order.line_items.");
    }
    return path;
  }

  private static Optional<Expansion> unpivot(Section keys) {
    Setting columns = keys.require("columns", "'\\d{4}'");
    List<String> patterns =
        columns.texts().stream().filter(text -> compiles(text, columns)).toList();
    Optional<String> name = keys.require("name", "year").text();
    Optional<String> value = keys.require("value", "amount").text();
    if (name.isEmpty() || value.isEmpty()) {
      return Optional.empty();
    }
    if (Names.loose(name.get()).equals(Names.loose(value.get()))) {
      keys.refuse("value", "is the same as \"name\". Change one of them.");
    }
    return Optional.of(new Expansion.Unpivot(patterns, name.get(), value.get()));
  }

  private static boolean compiles(String regex, Setting setting) {
    try {
      Pattern.compile(regex);
      return true;
    } catch (PatternSyntaxException e) {
      setting.refuse(
          "is not a regular expression: "
              + e.getDescription()
              + ". Put a backslash before a sign that is meant as it is.");
      return false;
    }
  }
}
