package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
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
import dev.lakehouse.core.internal.sql.spark.SqlScope;
import dev.lakehouse.core.internal.sql.spark.TransformQuery;
import dev.lakehouse.core.internal.store.Stores;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Loads the top level of a pipeline file, and ties its tables to their inputs. */
final class PipelineLoader {
  private static final List<String> OF_STORED_TABLES =
      List.of("format", "layout", "export", "refresh", "chart", "expect", "key", "transform");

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

  /** The gold tables and views, each with the views that it names among its inputs. */
  private final List<Table> marts = new ArrayList<>();

  /** The queries among those, by name, with their views inlined. */
  private final Map<String, Table> inlined = new HashMap<>();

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
    top.allow("vars");
    Switches switches = new Switches();
    List<Setting> bronze =
        switches.enabled(top.require("bronze", "{ raw: { files: data } }").entries("\"bronze\""));
    List<Setting> silver = switches.enabled(top.get("silver").entries("\"silver\""));
    List<Setting> gold = switches.enabled(top.get("gold").entries("\"gold\""));
    TableNames names = new TableNames(bronze, silver, gold, switches.disabled(), inputs);
    SharedSql shared = new SharedSql(top.get("functions"), gold, names);
    bronze.forEach(entry -> sources.add(SourceLoader.load(entry, folders.apply(entry), project)));
    silver.forEach(entry -> addSilver(entry.section("table " + quote(entry.key())), names, shared));
    gold.forEach(entry -> addGold(entry.section("table " + quote(entry.key())), names, shared));

    // A table that a window reads keeps each row's file and line.
    Set<String> traced = new HashSet<>();
    Iterables.filter(marts, WindowTable.class).forEach(window -> traced.add(window.from()));
    ConfigLocation location = top.whole().location();
    List<Table> tables = new ArrayList<>();
    for (SilverTable table : MaskLoader.apply(contracts, sources, maskKey, location)) {
      tables.add(traced.contains(table.name()) ? table.withTrace() : table);
    }
    tables.addAll(marts);
    switches.refuseLostGuards(tables);
    SensitiveColumns sensitive = SensitiveColumns.of(tables, sources);
    MaskLoader.refuseLoggedValues(tables, sensitive, location);
    for (int i = 0; i < sources.size(); i++) {
      SourceSpec source =
          SourceLoader.servingTables(bronze.get(i), sources.get(i), contracts, marts, shared.all());
      sources.set(i, source.withIsSensitive(sensitive.comeFrom(source.name())));
    }
    Set<String> viewNames =
        gold.stream().filter(TableNames::isView).map(Setting::key).collect(toImmutableSet());
    List<Table> ordered =
        Lists.transform(
            inBuildOrder(tables, location),
            table -> table.hasContract() ? table : inlined.getOrDefault(table.name(), table));
    return new PipelineSpec(
        name,
        files.get(0),
        lake,
        TableNames.database(top.get("database")),
        WindowLoader.streaming(top.get("streaming")),
        ImmutableList.copyOf(sources),
        ordered.stream()
            .filter(table -> !viewNames.contains(table.name()))
            .collect(toImmutableList()),
        ordered.stream()
            .filter(table -> viewNames.contains(table.name()))
            .collect(toImmutableList()),
        ObjectiveLoader.load(top.get("objectives"), names, shared),
        charts.buildOrThrow(),
        project.project(files, folder, top, shared, switches.disabled()),
        lake,
        Optional.empty(),
        /* adopts= */ false,
        stores);
  }

  private void addSilver(Section section, TableNames names, SharedSql shared) {
    String name = section.whole().key();
    Setting from = section.require("from", "NAME_OF_A_BRONZE_SOURCE");
    Set<String> inputs = new LinkedHashSet<>();
    for (String given : from.texts()) {
      Optional<String> source =
          names.isEnabled(given, from)
              ? from.nameAmong(given, names.sources(), "not a bronze source")
              : Optional.empty();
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
    Storage storage =
        publishing.storage(section, !contract.key().isEmpty()).omitting(contract.helpers());
    Expectations expect = new ExpectationLoader(name, true, names, shared).load(section);
    String digest =
        project.table(section, /* isSilver= */ true, shared.scopeOf(contract.sql(), List.of()));
    contracts.add(
        new SilverTable(
            name, ImmutableList.copyOf(inputs), contract, storage, expect, digest, false));
  }

  private void addGold(Section section, TableNames names, SharedSql shared) {
    String name = section.whole().key();
    if (!TableNames.isWindow(section.whole()) && section.get("view").flag(false)) {
      section.refuseAny(
          OF_STORED_TABLES,
          "does not go with view: true, since a view is only SQL, and has no rows of its own. Remove one, or move it to a table that reads the view.");
    }
    Storage storage = publishing.storage(section, /* isKeyed= */ false);
    Expectations expect =
        new ExpectationLoader(name, false, names, shared)
            .load(section, project.goldColumns(section));
    ChartLoader.load(section).ifPresent(chart -> charts.put(name, chart));
    if (TableNames.isWindow(section.whole())) {
      List<String> aggregates =
          section.get("aggregates").node().stream()
              .flatMap(
                  node ->
                      node instanceof YamlNode.Mapping each
                          ? each.fields().keySet().stream()
                          : Stream.empty())
              .map(section.get("aggregates")::textAt)
              .toList();
      String digest =
          project.table(section, /* isSilver= */ false, shared.scopeOf(aggregates, List.of()));
      WindowLoader.load(section, contracts, names, storage, expect, digest).ifPresent(marts::add);
      return;
    }
    Optional<TransformQuery> transform = CodeLoader.transform(section);
    section.allow("sql_file");
    Optional<String> text;
    Optional<ImmutableList<String>> reads;
    if (section.has("transform")) {
      text = transform.map(query -> query.code().name());
      reads = transform.flatMap(query -> names.inputsOf(query, section.get("transform")));
    } else {
      text = section.require("sql", "select * from TABLE").text();
      reads = text.flatMap(sql -> shared.readsOf(sql, section.get("sql"), section.description()));
    }
    SqlScope scope = shared.scopeOf(text.stream().toList(), reads.orElse(ImmutableList.of()));
    String digest = project.table(section, /* isSilver= */ false, scope);
    if (reads.isPresent()) {
      GoldTable table =
          new GoldTable(
              name,
              text.get(),
              shared.stored(reads.get()),
              storage,
              expect,
              digest,
              transform,
              reads.get(),
              scope);
      inlined.put(name, table);
      marts.add(table.readingViews());
    }
  }

  private static ImmutableList<Table> inBuildOrder(List<Table> tables, ConfigLocation top) {
    ListMultimap<String, Integer> writers = ArrayListMultimap.create();
    IntStream.range(0, tables.size())
        .forEach(i -> tables.get(i).outputs().forEach(output -> writers.put(output, i)));
    return BuildOrder.of(
            IntStream.range(0, tables.size()).boxed().toList(),
            at ->
                tables.get(at).inputs().stream()
                    .flatMap(input -> writers.get(input).stream())
                    .sorted()
                    .toList(),
            cycle ->
                top.at(tables.get(cycle.get(0)).layer(), tables.get(cycle.get(0)).name(), "sql")
                    .report(
                        "these tables read each other in a cycle: "
                            + cycle.stream()
                                .map(at -> tables.get(at).name())
                                .collect(joining(" -> "))
                            + ". Make one of them read another table."))
        .stream()
        .map(tables::get)
        .collect(toImmutableList());
  }
}
