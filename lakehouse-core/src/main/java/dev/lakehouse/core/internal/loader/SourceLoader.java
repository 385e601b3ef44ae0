package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.FilePattern;
import dev.lakehouse.core.internal.pipeline.ReadOptions;
import dev.lakehouse.core.internal.pipeline.RecordColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.spark.SqlFunction;
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Loads one entry of {@code bronze}. */
final class SourceLoader {

  private SourceLoader() {}

  /**
   * The source as its tables need it, where its own keys do not say. A snapshot counts although its
   * bytes were seen before, and although a later one takes its file's name.
   */
  static SourceSpec servingTables(
      Setting entry,
      SourceSpec source,
      List<SilverTable> tables,
      List<Table> marts,
      SqlScope shared) {
    List<ContractRules> readers =
        tables.stream()
            .filter(table -> table.sources().contains(source.name()))
            .map(SilverTable::contract)
            .toList();
    boolean byLanding = readers.stream().anyMatch(rules -> rules.changes().isByLanding());
    if (byLanding
        && !entry.has("on_change")
        && !readers.stream().allMatch(rules -> rules.changes().isByLanding())) {
      entry.report(
          "source "
              + quote(source.name())
              + " feeds a table with snapshot: true, which needs each content of a file, and another table, which would then have the rows of all contents. Write on_change: append if that is meant, or give one of them a source of its own.");
    }
    if (byLanding && source.upstream().filter(upstream -> !upstream.isWhole()).isPresent()) {
      entry.report(
          "source "
              + quote(source.name())
              + " lands only what is new, and a table with snapshot: true would delete all other rows each time. Remove \"snapshot\", or read a table whole, without a \"cursor\".");
    }
    // A transform may read any column.
    List<String> queries =
        marts.stream()
            .filter(mart -> mart.inputs().contains(source.name()))
            .flatMap(
                mart ->
                    Stream.concat(
                        Stream.of(mart.query().orElse("select *")),
                        shared.functions().values().stream().map(SqlFunction::sql)))
            .toList();
    boolean byName = readers.stream().anyMatch(SourceLoader::mayDateByName);
    return new SourceSpec(
        source.name(),
        source.files(),
        source.options(),
        entry.has("same_content") ? source.loadsSameContent() : byLanding || byName,
        entry.has("on_change") ? source.appendsOnChange() : byLanding,
        readers.stream().anyMatch(rules -> rules.reads(RecordColumns.FILE_DATE)),
        repeats(entry, readers),
        source.isSensitive(),
        source.upstream().map(upstream -> upstream.readBy(readers, queries)));
  }

  private static SourceSpec.Repeats repeats(Setting entry, List<ContractRules> readers) {
    if (readers.stream().noneMatch(ContractRules::isOrderedByFile)) {
      return SourceSpec.Repeats.ARE_COPIES;
    }
    if (readers.stream().noneMatch(rules -> rules.key().isEmpty())) {
      return SourceSpec.Repeats.MATTER;
    }
    return entry.has("same_content")
        ? SourceSpec.Repeats.ARE_COPIES
        : SourceSpec.Repeats.ARE_IN_DOUBT;
  }

  /** Whether {@code as_of} may be made from the file's name. */
  private static boolean mayDateByName(ContractRules rules) {
    return rules.changes().asOf().stream()
        .flatMap(rules::named)
        .anyMatch(
            column ->
                column.reading().isEmpty()
                    || column.backfill().isPresent()
                    || column.reads(RecordColumns.FILE));
  }

  static SourceSpec load(Setting entry, Path folder, ProjectLoader project) {
    Section section = entry.section("source " + quote(entry.key()));
    project.describe(section, List.of());
    section.allow("enabled");

    Setting files =
        UpstreamLoader.isAsked(section)
            ? section.get("files")
            : section.require("files", "data/*.csv");
    ImmutableList<FilePattern> patterns =
        files.texts().stream()
            .filter(text -> UserPaths.resolve(folder, text, files::report).isPresent())
            .map(text -> new FilePattern(text, folder, false))
            .collect(toImmutableList());
    if (!FilePattern.shareAStore(patterns)) {
      files.report(FilePattern.NOT_IN_ONE_STORE);
    }

    ReadOptions options = ReadOptionsLoader.load(section);
    return new SourceSpec(
            entry.key(),
            patterns,
            options,
            section.get("same_content").chooses("skip", "load"),
            section.get("on_change").chooses("replace", "append"))
        .withUpstream(UpstreamLoader.load(section, options, folder));
  }
}
