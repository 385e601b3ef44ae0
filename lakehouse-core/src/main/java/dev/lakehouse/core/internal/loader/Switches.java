package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Applies {@code enabled}. A source or table that it turns off is as if the file did not have it.
 */
final class Switches {
  private static final List<String> GUARDS = List.of("mask", "sensitive", "identifies");

  private final Set<String> disabled = new HashSet<>();
  private final List<Setting> leftOut = new ArrayList<>();

  /** Whether an entry is disabled, so that its variables and files need not be there. */
  static boolean isOff(YamlNode.Mapping entry) {
    return entry.values().get("enabled") instanceof YamlNode.Text text
        && text.value().equalsIgnoreCase("false");
  }

  /** Returns the entries that are enabled. */
  List<Setting> enabled(List<Setting> entries) {
    List<Setting> enabled = new ArrayList<>();
    for (Setting entry : entries) {
      if (entry.at("enabled", quote(entry.key())).flag(true)) {
        enabled.add(entry);
      } else {
        String name = entry.key().toLowerCase(Locale.ROOT);
        Collections.addAll(
            disabled, name, SilverTable.quarantineOf(name), SilverTable.historyOf(name));
        disabled.addAll(WindowTable.excludedOf(name));
        leftOut.add(entry);
      }
    }
    return enabled;
  }

  /** The names that are left out, with those of the tables beside them, in lower case. */
  Set<String> disabled() {
    return disabled;
  }

  /**
   * A mask or a mark in one table protects the field in all that read its source, and must not end
   * with a switch.
   */
  void refuseLostGuards(List<Table> tables) {
    for (Setting entry : leftOut) {
      Setting columns = entry.at("columns", "");
      if (!entry.has("from")
          || !(columns.value() instanceof YamlNode.Mapping)
          || columns.entries("").stream().noneMatch(Switches::isGuarded)) {
        continue;
      }
      List<String> sources = entry.at("from", quote(entry.key())).texts();
      tables.stream()
          .filter(
              table ->
                  table.inputs().stream()
                      .anyMatch(input -> sources.stream().anyMatch(input::equalsIgnoreCase)))
          .findFirst()
          .ifPresent(
              reader ->
                  entry
                      .at("enabled", quote(entry.key()))
                      .refuse(
                          "would stop protecting its masked or sensitive fields in "
                              + quote(reader.name())
                              + ", which reads the same source. Disable that too, or remove this table and mark the fields there."));
    }
  }

  private static boolean isGuarded(Setting column) {
    return GUARDS.stream()
        .map(column::textAt)
        .anyMatch(text -> !text.isEmpty() && !text.equalsIgnoreCase("false"));
  }
}
