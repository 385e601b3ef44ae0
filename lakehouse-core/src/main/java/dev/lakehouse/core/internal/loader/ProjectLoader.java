package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.HashBasedTable;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.external.Externals;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.Project;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import dev.lakehouse.core.text.Spans;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Gathers a {@link Project} from the sources and tables, as they are loaded. */
final class ProjectLoader {
  private final Map<String, Descriptions> descriptions = new LinkedHashMap<>();
  private final HashBasedTable<String, String, Boolean> sensitivity = HashBasedTable.create();
  private final ImmutableSetMultimap.Builder<String, String> equalDigests =
      ImmutableSetMultimap.builder();

  private final Map<String, String> digestsWithLayout = new HashMap<>();
  private final Map<String, Duration> refresh = new HashMap<>();
  private final ImmutableSetMultimap.Builder<String, String> tags = ImmutableSetMultimap.builder();
  private final Map<String, String> written = new HashMap<>();

  void describe(Section section, List<Setting> columns) {
    Map<String, String> texts = new LinkedHashMap<>();
    columns.forEach(column -> texts.put(column.key(), column.textAt("description").strip()));
    texts.values().removeIf(String::isEmpty);
    Optional<String> own =
        section.get("description").text().map(String::strip).filter(text -> !text.isEmpty());
    String name = section.whole().key();
    descriptions.put(name, new Descriptions(own, ImmutableMap.copyOf(texts)));
    if (ChangeLoader.asksForHistory(section.whole())) {
      descriptions.put(
          SilverTable.historyOf(name),
          new Descriptions(Optional.empty(), ImmutableMap.copyOf(texts)));
    }
  }

  /** Returns the columns that a gold table lists. */
  List<Section> goldColumns(Section section) {
    List<Section> columns = new ArrayList<>();
    for (Setting entry : section.entries("columns")) {
      Section column =
          entry.section("column " + quote(entry.key()) + " of " + section.description());
      column.get("description").text();
      column
          .get("sensitive")
          .flag()
          .ifPresent(flag -> sensitivity.put(section.whole().key(), entry.key(), flag));
      columns.add(column);
    }
    return columns;
  }

  /** Returns the table's digest. */
  String table(Section section, boolean isSilver, SqlScope uses) {
    section.allow("enabled");
    String name = section.whole().key();
    describe(section, section.entries("columns"));
    Digests digests = new Digests(section, isSilver);
    digestsWithLayout.put(name, digests.withLayout() + uses.digest());
    equalDigests.putAll(
        name, Lists.transform(digests.beforeFormat3(), digest -> digest + uses.digest()));
    for (String tag : section.get("tags").texts()) {
      if (!tag.matches("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.-]*")) {
        section.refuse(
            "tags",
            "cannot have "
                + quote(tag)
                + ". Use letters, digits, _, - and ., and a list for several, as in [finance, daily].");
      }
      tags.put(name, tag);
    }
    section
        .get("refresh")
        .parsed(
            text -> text.equals("never") ? Optional.of(Externals.NEVER) : Spans.parse(text),
            Setting.cannotBe("Give a length of time such as 1h, or never."))
        .ifPresent(span -> refresh.put(name, span));
    return digests.current() + uses.digest();
  }

  /** Notes the texts below a key that have variables. */
  private void noteVariables(YamlNode node, boolean isSql) {
    if (node instanceof YamlNode.Mapping mapping) {
      Set<String> ofSql = Set.of("sql", "backfill", "aggregates");
      mapping.values().forEach((key, value) -> noteVariables(value, isSql || ofSql.contains(key)));
    } else if (isSql
        && node instanceof YamlNode.Text text
        && !text.value().equals(text.written())
        && !text.value().isBlank()) {
      written.put(text.value(), text.written());
    }
  }

  Project project(
      ImmutableList<Path> files, Path folder, Section top, SharedSql shared, Set<String> disabled) {
    noteVariables(top.whole().node().orElseThrow(), /* isSql= */ false);
    return new Project(
        files,
        folder,
        shared.functions,
        shared.all(),
        ImmutableSet.copyOf(disabled),
        ImmutableMap.copyOf(descriptions),
        ImmutableTable.copyOf(sensitivity),
        ImmutableMap.copyOf(refresh),
        tags.build(),
        equalDigests.build(),
        ImmutableMap.copyOf(digestsWithLayout),
        ImmutableMap.copyOf(written));
  }
}
