package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import dev.lakehouse.core.ChartRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.sql.spark.TransformQuery;
import dev.lakehouse.core.internal.store.Stores;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Loads the top level of a pipeline file, and ties its tables to their inputs. */
final class PipelineLoader {
  /** The lake that the file names. */
  final Path lake;

  private final Section top;
  private final ImmutableList<Path> files;
  private final Path folder;
  private final Function<Setting, Path> folders;
  private final PublishingLoader publishing;
  private final ProjectLoader project = new ProjectLoader();
  private final List<SourceSpec> sources = new ArrayList<>();
  private final List<SilverTable> contracts = new ArrayList<>();
  private final List<Table> marts = new ArrayList<>();
  private final ImmutableMap.Builder<String, ChartRule> charts = ImmutableMap.builder();

  /**
   * With a {@code home}, the paths of data start there, and not beside the file that names them.
   */
  PipelineLoader(Setting document, ImmutableList<Path> files, Optional<Path> home) {
    this.files = files;
    top = document.section("the pipeline file");
    folder = home.orElse(requireNonNull(files.get(0).getParent()));
    folders = setting -> home.orElse(setting.folderOr(folder));
    publishing = new PublishingLoader(folders);
    Setting given = top.get("lake");
    lake = UserPaths.resolve(folder, given.text().orElse("lake"), given::report).orElse(folder);
  }

  /** {@code inputs} is a map as {@link TableNames} takes it. */
  PipelineSpec load(Map<String, List<String>> inputs, MaskKey maskKey, Stores stores) {
    String name = top.require("pipeline", "sales").text().orElse("");
    top.allow("include");
    List<Setting> bronze = top.require("bronze", "{ raw: { files: data } }").entries("\"bronze\"");
    List<Setting> silver = top.get("silver").entries("\"silver\"");
    List<Setting> gold = top.get("gold").entries("\"gold\"");
    TableNames names = new TableNames(bronze, silver, gold, inputs);
    bronze.forEach(entry -> sources.add(SourceLoader.load(entry, folders.apply(entry), project)));
    silver.forEach(entry -> addSilver(entry.section("table " + quote(entry.key())), names));
    gold.forEach(entry -> addGold(entry.section("table " + quote(entry.key())), names));

    // A table that a window reads keeps each row's file and line.
    Set<String> traced = new HashSet<>();
    Iterables.filter(marts, WindowTable.class).forEach(window -> traced.add(window.from()));
    ConfigLocation location = top.whole().location();
    List<Table> tables = new ArrayList<>();
    for (SilverTable table : MaskLoader.apply(contracts, sources, maskKey, location)) {
      tables.add(traced.contains(table.name()) ? table.withTrace() : table);
    }
    tables.addAll(marts);
    SensitiveColumns sensitive = SensitiveColumns.of(tables, sources);
    MaskLoader.refuseLoggedValues(tables, sensitive, location);
    for (int i = 0; i < sources.size(); i++) {
      SourceSpec source =
          SourceLoader.servingTables(bronze.get(i), sources.get(i), contracts, marts);
      sources.set(i, source.withIsSensitive(sensitive.comeFrom(source.name())));
    }
    return new PipelineSpec(
        name,
        files.get(0),
        lake,
        TableNames.database(top.get("database")),
        WindowLoader.streaming(top.get("streaming")),
        ImmutableList.copyOf(sources),
        inBuildOrder(tables, location),
        ObjectiveLoader.load(top.get("objectives"), names),
        charts.buildOrThrow(),
        project.project(files, folder, top),
        lake,
        Optional.empty(),
        /* adopts= */ false,
        stores);
  }

  private void addSilver(Section section, TableNames names) {
    String name = section.whole().key();
    Setting from = section.require("from", "NAME_OF_A_BRONZE_SOURCE");
    Set<String> inputs = new LinkedHashSet<>();
    for (String given : from.texts()) {
      Optional<String> source = from.nameAmong(given, names.sources(), "not a bronze source");
      if (source.isPresent() && !inputs.add(source.get())) {
        from.refuse("names " + quote(given) + " twice. Remove one.");
      }
    }
    ContractRules contract =
        ContractLoader.load(
            section,
            sources.stream().filter(source -> inputs.contains(source.name())).toList(),
            (table, setting) -> names.parentOf(name, table, setting));
    if (contract.changes().isByLanding() && inputs.size() > 1) {
      section.refuse(
          "snapshot",
          "takes each file for the whole table, so its sources would delete each other's rows. Give it a column, as in snapshot: { as_of: day }.");
    }
    Storage storage = publishing.storage(section, !contract.key().isEmpty());
    Expectations expect = new ExpectationLoader(name, true, names).load(section.get("expect"));
    String digest = project.table(section, /* isSilver= */ true);
    contracts.add(
        new SilverTable(
            name, ImmutableList.copyOf(inputs), contract, storage, expect, digest, false));
  }

  private void addGold(Section section, TableNames names) {
    String name = section.whole().key();
    Storage storage = publishing.storage(section, /* isKeyed= */ false);
    Expectations expect = new ExpectationLoader(name, false, names).load(section.get("expect"));
    String digest = project.gold(section);
    ChartLoader.load(section).ifPresent(chart -> charts.put(name, chart));
    if (TableNames.isWindow(section.whole())) {
      WindowLoader.load(section, contracts, storage, expect, digest).ifPresent(marts::add);
      return;
    }
    Optional<TransformQuery> transform = CodeLoader.transform(section);
    section.allow("sql_file");
    Optional<String> text;
    Optional<ImmutableList<String>> inputs;
    if (section.has("transform")) {
      text = transform.map(query -> query.code().name());
      inputs = transform.flatMap(query -> names.inputsOf(query, section.get("transform")));
    } else {
      text = section.require("sql", "select * from TABLE").text();
      inputs = text.flatMap(sql -> names.inputsOf(sql, section.get("sql"), section.description()));
    }
    if (inputs.isPresent()) {
      marts.add(new GoldTable(name, text.get(), inputs.get(), storage, expect, digest, transform));
    }
  }

  private static ImmutableList<Table> inBuildOrder(List<Table> tables, ConfigLocation top) {
    return BuildOrder.of(
        tables,
        table ->
            tables.stream()
                .filter(other -> !Collections.disjoint(other.outputs(), table.inputs()))
                .toList(),
        cycle ->
            top.at(cycle.get(0).layer(), cycle.get(0).name(), "sql")
                .report(
                    "these tables read each other in a cycle: "
                        + cycle.stream().map(Table::name).collect(joining(" -> "))
                        + ". Make one of them read another table."));
  }
}
