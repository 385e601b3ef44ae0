package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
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

  private PipelineLoader() {}

  /**
   * {@code inputs} gives, for the lake that the file names, a map as {@link TableNames} takes it.
   * With a {@code home}, the paths of data start there, and not beside the file that names them.
   */
  static PipelineSpec load(
      Setting top,
      ImmutableList<Path> files,
      Optional<Path> home,
      MaskKey maskKey,
      Function<Path, Map<String, List<String>>> inputs) {
    Path file = files.get(0);
    ProjectLoader project = new ProjectLoader();
    Path folder = home.orElse(requireNonNull(file.getParent()));
    Function<Setting, Path> folders = setting -> home.orElse(setting.folderOr(folder));
    Section section = top.section("the pipeline file");
    String name = section.require("pipeline", "sales").text().orElse("");
    section.allow("include");
    Path lake =
        UserPaths.resolve(
                folder, section.get("lake").text().orElse("lake"), section.get("lake")::report)
            .orElse(folder);

    List<Setting> bronze =
        section.require("bronze", "{ raw: { files: data } }").entries("\"bronze\"");
    List<Setting> silver = section.get("silver").entries("\"silver\"");
    List<Setting> gold = section.get("gold").entries("\"gold\"");
    TableNames names = new TableNames(bronze, silver, gold, inputs.apply(lake));

    ImmutableList<SourceSpec> sources =
        bronze.stream()
            .map(entry -> SourceLoader.load(entry, folders.apply(entry), project))
            .collect(toImmutableList());
    PublishingLoader publishing = new PublishingLoader(folders);
    List<SilverTable> contracts = new ArrayList<>();
    for (Setting entry : silver) {
      Section table = entry.section("table " + quote(entry.key()));
      SilverTable contract = silver(table, sources, names, publishing);
      contracts.add(contract);
      project.silver(contract, table);
    }
    List<Table> marts = new ArrayList<>();
    ImmutableMap.Builder<String, ChartRule> charts = ImmutableMap.builder();
    for (Setting entry : gold) {
      Section table = entry.section("table " + quote(entry.key()));
      Storage storage = publishing.storage(table, /* isKeyed= */ false);
      Expectations expect =
          new ExpectationLoader(entry.key(), false, names).load(table.get("expect"));
      if (TableNames.isWindow(entry)) {
        WindowLoader.load(table, contracts, storage, expect).ifPresent(marts::add);
      } else {
        gold(table, names, storage, expect).ifPresent(marts::add);
      }
      project.gold(entry.key(), table);
      ChartLoader.load(table).ifPresent(chart -> charts.put(entry.key(), chart));
    }
    // A table that a window reads keeps each row's file and line.
    Set<String> traced = new HashSet<>();
    Iterables.filter(marts, WindowTable.class).forEach(window -> traced.add(window.from()));
    List<Table> tables = new ArrayList<>();
    for (SilverTable table : MaskLoader.apply(contracts, sources, maskKey, top.location())) {
      tables.add(traced.contains(table.name()) ? table.withTrace() : table);
    }
    tables.addAll(marts);
    SensitiveColumns sensitive = SensitiveColumns.of(tables, sources);
    MaskLoader.refuseLoggedValues(tables, sensitive, top.location());
    return new PipelineSpec(
        name,
        file,
        lake,
        TableNames.database(section.get("database")),
        WindowLoader.streaming(section.get("streaming")),
        Streams.zip(
                bronze.stream(),
                sources.stream(),
                (entry, source) -> SourceLoader.servingTables(entry, source, contracts, marts))
            .map(
                source -> sensitive.comeFrom(source.name()) ? source.withIsSensitive(true) : source)
            .collect(toImmutableList()),
        inBuildOrder(tables, top.location()),
        ObjectiveLoader.load(section.get("objectives"), names),
        charts.buildOrThrow(),
        project.project(files, folder, section),
        lake,
        Optional.empty(),
        /* adopts= */ false,
        Stores.standard());
  }

  private static SilverTable silver(
      Section section, List<SourceSpec> sources, TableNames names, PublishingLoader publishing) {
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
    return new SilverTable(
        name,
        ImmutableList.copyOf(inputs),
        contract,
        publishing.storage(section, !contract.key().isEmpty()),
        new ExpectationLoader(name, true, names).load(section.get("expect")),
        new Digests(section, /* isSilver= */ true).current(),
        false);
  }

  private static Optional<GoldTable> gold(
      Section section, TableNames names, Storage storage, Expectations expect) {
    Optional<TransformQuery> transform = CodeLoader.transform(section);
    section.allow("sql_file");
    Setting given =
        section.has("transform")
            ? section.get("transform")
            : section.require("sql", "select * from TABLE");
    Optional<String> text =
        section.has("transform") ? transform.map(query -> query.code().name()) : given.text();
    Optional<ImmutableList<String>> inputs =
        transform.isPresent()
            ? names.inputsOf(transform.get(), given)
            : text.flatMap(sql -> names.inputsOf(sql, given, section.description()));
    String name = section.whole().key();
    String digest = new Digests(section, /* isSilver= */ false).current();
    return inputs.map(
        read -> new GoldTable(name, text.get(), read, storage, expect, digest, transform));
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
