package dev.lakehouse.app.internal.describing;

import static com.google.common.collect.ImmutableMap.toImmutableMap;

import com.google.common.base.CharMatcher;
import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.checking.PipelineCheck;
import dev.lakehouse.app.internal.checking.Redaction;
import dev.lakehouse.app.internal.checking.ViewColumns;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.PlanReport;
import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.LakeDescription.LandedFile;
import dev.lakehouse.app.result.TableDescription;
import dev.lakehouse.app.result.TableDescription.Origin;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.Descriptions;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.sql.spark.ColumnFlow;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.text.Secrets;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructType;

/** Describes a lake from its pipeline, run log and ledgers. */
public final class DescribedLake {
  private final Invocation call;
  private final PipelineSpec pipeline;
  private final Lake lake;
  private final Optional<RunRecord> attempt;
  private final Optional<ShownRun> published;
  private final Optional<ShownRun> built;
  private final Supplier<SqlAnalyzer> analyzer;

  public DescribedLake(Invocation call) {
    this.call = call;
    pipeline = call.pipeline();
    analyzer = Suppliers.memoize(() -> PipelineCheck.analyzer(pipeline, call.sessions()));
    lake = Lake.at(pipeline.lake());
    attempt = lake.runs().lastAttempt();
    published = lake.runs().last(RunRecord.Status.PUBLISHED).map(run -> ShownRun.of(pipeline, run));
    built =
        attempt
            .filter(run -> run.status() == RunRecord.Status.BLOCKED)
            .map(run -> ShownRun.of(pipeline, run))
            .or(() -> published);
  }

  public LakeDescription describe() {
    return new LakeDescription(
        pipeline.name(),
        pipeline.lake(),
        attempt.map(run -> History.of(run, Redaction.isStale(pipeline, run))),
        published.map(ShownRun::summary),
        built.map(ShownRun::summary),
        newestFirst().anyMatch(run -> Redaction.isStale(pipeline, run.lake().record())),
        PlanReport.staleTables(call),
        Maps.toMap(pipeline.sourceNames(), this::filesOf),
        pipeline.withViewsStored().tables().stream()
            .collect(toImmutableMap(Table::name, this::describe)));
  }

  private TableDescription describe(Table table) {
    String name = table.name();
    Optional<SilverTable> silver = pipeline.silverTable(name);
    Descriptions descriptions = pipeline.project().descriptionsOf(name);
    List<Origin> lineage = new ArrayList<>();
    silver
        .map(this::fieldsOf)
        .orElseGet(() -> originsInQuery(table))
        .forEach((column, from) -> lineage.add(new Origin(column, from, descriptions.of(column))));
    return new TableDescription(
        name,
        pipeline.view(name).isPresent(),
        table.inputs(),
        silver.<List<String>>map(SilverTable::sources).orElse(List.of()),
        table.outputs().stream().filter(output -> !Table.isInternal(output)).toList(),
        silver
            .filter(it -> it.contract().changes().history().isPresent())
            .map(SilverTable::history),
        table.shownSql().map(sql -> Secrets.hide(pipeline.project().asWritten(sql)).strip()),
        table.storage().layout().yaml(),
        Optional.ofNullable(pipeline.charts().get(name)),
        descriptions.table(),
        lineage,
        silver.flatMap(this::lastChecked),
        () -> rowsOf(table));
  }

  private Stream<ShownRun> newestFirst() {
    return Stream.concat(built.stream(), published.stream());
  }

  private List<LandedFile> filesOf(String source) {
    return built
        .map(run -> run.lake().record().sources().get(source))
        .flatMap(Ledger.of(lake, source)::filesIn)
        .stream()
        .flatMap(List::stream)
        .map(file -> new LandedFile(file.name(), file.schema().records()))
        .toList();
  }

  private Optional<TableDescription.Checked> lastChecked(SilverTable table) {
    for (ShownRun run : newestFirst().toList()) {
      RunRecord.TableRecord record = run.lake().record().tables().get(table.name());
      if (record != null && record.account() != null) {
        return Optional.of(new ContractOutcome(table, run, record.account()));
      }
    }
    return Optional.empty();
  }

  private ShownRun publisherOf(String table) {
    String problem =
        "Table " + Words.quote(table) + " has not been published. Run the pipeline first.";
    return published
        .filter(
            run ->
                run.summary().tables().containsKey(table)
                    || run.summary().sources().containsKey(table))
        .orElseThrow(() -> LakehouseException.failed(problem));
  }

  private RedactedFiles rowsOf(Table table) {
    Set<String> flags = new HashSet<>();
    String name = table.name();
    Optional<List<ColumnRule>> rules =
        pipeline.silverTable(name).map(it -> it.contract().columns());
    for (ColumnRule column : rules.orElse(List.of())) {
      column.cap().ifPresent(any -> flags.add(column.cappedFlag()));
      column.impute().ifPresent(any -> flags.add(column.imputedFlag()));
    }
    ShownRun run = publisherOf(name);
    return new RedactedFiles(run, name, flags, run.read(name, () -> run.lake().files(name)));
  }

  private Map<String, List<String>> fieldsOf(SilverTable silver) {
    String source = silver.sources().size() == 1 ? silver.sources().get(0) + "." : "";
    Map<String, List<String>> origins = new LinkedHashMap<>();
    for (ColumnRule column : Iterables.filter(silver.contract().columns(), ColumnRule::isKept)) {
      Stream<String> fields =
          column.reading().stream().flatMap(it -> it.from().stream()).map(source::concat);
      Stream<String> sql =
          column.sql().or(column::backfill).stream().map(pipeline.project()::asWritten);
      origins.put(
          column.name(),
          Stream.concat(fields, sql)
              .map(text -> CharMatcher.whitespace().trimAndCollapseFrom(Secrets.hide(text), ' '))
              .toList());
    }
    return origins;
  }

  private Map<String, List<String>> originsInQuery(Table table) {
    Map<String, List<String>> origins = new LinkedHashMap<>();
    try {
      Function<String, StructType> schemas =
          new ViewColumns(pipeline, name -> publisherOf(name).lake().schema(name), analyzer);
      Stream.of(schemas.apply(table.name()).fieldNames())
          .forEach(column -> origins.put(column, List.of()));
      SetMultimap<String, String> flow =
          ColumnFlow.of(
              table.parsed(),
              ColumnFlow.mark(table.inputs(), schemas, (input, column) -> true),
              analyzer.get(),
              /* followsCounts= */ true);
      origins.replaceAll((column, none) -> flow.get(column).stream().map(Secrets::hide).toList());
    } catch (SqlProblem | LakehouseException unknown) {
      // The query may have been edited since the run, or use a function that only the session which
      // ran it has.
    }
    return origins;
  }
}
