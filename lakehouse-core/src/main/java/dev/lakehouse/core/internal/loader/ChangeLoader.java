package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import java.util.List;
import java.util.Optional;

/** Loads the keys that say what a record does to the row of its key. */
final class ChangeLoader {
  private static final List<String> KEYS =
      List.of(
          "delete_when",
          "snapshot",
          "history",
          "ignore_when",
          "replace_by",
          "partial",
          "missing_in_snapshot");

  private ChangeLoader() {}

  static ChangeRules load(Section table) {
    ChangeRules rules =
        new ChangeRules(
            table.get("delete_when").text(),
            inner(table, "snapshot", "as_of", "day")
                .map(asOf -> new ChangeRules.Snapshot(asOf.text())),
            inner(table, "history", "track", "[plan]")
                .map(track -> new ChangeRules.History(track.texts())),
            table.get("ignore_when").text(),
            replaceBy(table.get("replace_by")),
            table.get("partial").flag(false),
            table.get("missing_in_snapshot").choice(ChangeRules.Missing.class));
    if (rules.isEmpty() && rules.ignoreWhen().isEmpty() && rules.replaceBy().isEmpty()) {
      return rules;
    }
    if (rules.isPartial() && (rules.snapshot().isPresent() || rules.replaces())) {
      table.refuse(
          "partial",
          "does not go with "
              + quote(rules.replaces() ? "replace_by" : "snapshot")
              + ", which takes each record for complete. Remove one of them.");
    }
    if (!table.has("key")) {
      table
          .given(KEYS)
          .get(0)
          .refuse(
              "follows the row of each key, but there is no \"key\". Add one, as in key: [id].");
    }
    return rules;
  }

  /** Refuses the keys that need an order or a feed which the contract lacks. */
  static void requireInstants(ContractRules rules, Section table) {
    if (rules.changes().missingInSnapshot().isPresent() && !rules.followsFeed()) {
      table.refuse(
          "missing_in_snapshot",
          "is only for a table with a \"key\" that follows a Debezium feed. Remove it; for full exports, use \"snapshot\".");
    }
    if (rules.changes().history().isPresent()
        && rules.changes().snapshot().isEmpty()
        && table.has("key")
        && !table.has("latest_by")
        && !rules.followsFeed()) {
      table.refuse(
          "history",
          "needs to know from when each version is valid. Add \"latest_by\" for a change feed, or \"snapshot\" for full exports.");
    }
  }

  private static Optional<ImmutableList<String>> replaceBy(Setting setting) {
    return setting
        .node()
        .map(
            node ->
                node instanceof YamlNode.Sequence list && list.items().isEmpty()
                    ? ImmutableList.of()
                    : setting.texts());
  }

  /** Whether a silver table asks for its history, even if its keys are not all right. */
  static boolean asksForHistory(Setting entry) {
    return entry.has("history") && !entry.textAt("history").equalsIgnoreCase("false");
  }

  /** The one key below a setting, which is absent for a plain {@code true}. Empty if it is off. */
  private static Optional<Setting> inner(Section table, String outer, String key, String example) {
    Setting setting = table.get(outer);
    if (!setting.isPresent()) {
      return Optional.empty();
    }
    boolean isFlag = setting.isText() && setting.text().orElseThrow().matches("(?i)true|false");
    if (isFlag) {
      return Optional.of(setting.absent()).filter(any -> setting.flag(false));
    }
    if (setting.isText() || setting.isList()) {
      setting.refuse("must be true, or a mapping such as { " + key + ": " + example + " }.");
      return Optional.of(setting.absent());
    }
    return Optional.of(table.section(outer).require(key, example));
  }
}
