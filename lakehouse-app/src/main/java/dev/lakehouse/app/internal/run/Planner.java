package dev.lakehouse.app.internal.run;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.hash.Hashing;
import dev.lakehouse.app.internal.run.Plan.Action;
import dev.lakehouse.bronze.internal.Changes;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.GoldTable;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.WindowTable;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.text.Words;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Decides, without Spark, on the least work that gives the tables that a rebuild from bronze would
 * give.
 */
final class Planner {
  static final String FILES_GONE = "its files are gone";

  /** Spark's plan for matching whole rows grows with their width, until it overflows the stack. */
  private static final int WIDEST_MATCHED_ROW = 300;

  private final Pipeline pipeline;
  private final Intake intake;
  private final TableStore store;
  private final Optional<RunRecord> published;

  /** By source and table, as {@link RunRecord.Basis} describes them. */
  private final Map<String, String> definitions = new HashMap<>();

  private final Map<String, String> fingerprints = new HashMap<>();

  /** The tables planned so far whose rows will change. */
  private final Set<String> changed = new HashSet<>();

  /** Those of them that are updated, and not built anew. */
  private final Set<String> updated = new HashSet<>();

  private record Decision(Action action, String reason) {}

  Planner(Pipeline pipeline, Lake lake, Intake intake) {
    this.pipeline = pipeline;
    this.intake = intake;
    store = new TableStore(lake);
    published = lake.runs().last(RunRecord.Status.PUBLISHED);
    intake
        .summaries()
        .forEach(
            (name, source) -> {
              definitions.put(name, pipeline.requireSource(name).options().signature());
              fingerprints.put(name, source.content() + definitions.get(name));
            });
    for (Table table : pipeline.tables()) {
      String definition = definitionOf(table);
      String fingerprint = hash(definition, table.inputs().stream(), fingerprints);
      definitions.put(table.name(), definition);
      table.outputs().forEach(output -> fingerprints.put(output, fingerprint));
    }
  }

  /**
   * The earliest lakes of format 1 hashed the whole layout. A table keeps that hash for as long as
   * it fits.
   */
  private String definitionOf(Table table) {
    List<String> sources = table.inputs().stream().filter(intake::isSource).toList();
    String start = Revisions.FIRST + " " + table.layer() + " ";
    String early =
        hash(start + pipeline.digestsWithLayout().get(table.name()), sources.stream(), definitions);
    boolean isEarly =
        published
            .map(run -> run.tables().get(table.name()))
            .map(TableRecord::basis)
            .filter(basis -> basis.definition().equals(early) && basis.traced() == table.traced())
            .isPresent();
    return isEarly
        ? early
        : hash(
            start + table.digest() + " " + table.storage().layout().partitionBy(),
            sources.stream(),
            definitions);
  }

  Plan plan(boolean fullRefresh) {
    ImmutableList.Builder<Plan.Step> steps = ImmutableList.builder();
    ImmutableMap.Builder<String, TableRecord> kept = ImmutableMap.builder();
    for (Table table : pipeline.tables()) {
      List<TableRecord> last =
          table.outputs().stream()
              .flatMap(output -> published.map(run -> run.tables().get(output)).stream())
              .toList();
      Optional<Decision> decision =
          fullRefresh ? build("a full refresh was asked for") : decide(table, last);
      if (decision.isEmpty()) {
        for (int i = 0; i < last.size(); i++) {
          kept.put(table.outputs().get(i), last.get(i));
        }
        continue;
      }
      Action action = decision.get().action();
      steps.add(
          new Plan.Step(
              table,
              action,
              decision.get().reason(),
              requireNonNull(definitions.get(table.name())),
              requireNonNull(fingerprints.get(table.name())),
              expectationsOf(table)));
      if (!action.keepsRows()) {
        changed.addAll(table.outputs());
      }
      if (action == Action.UPDATE) {
        updated.addAll(table.outputs());
      }
    }
    return new Plan(steps.build(), kept.buildOrThrow(), published);
  }

  /**
   * The step that builds a table again with the rows that it was published with; empty if the
   * pipeline or bronze no longer gives those.
   */
  Optional<Plan.Step> rebuild(Table table, String reason) {
    return published
        .map(run -> run.tables().get(table.name()))
        .filter(
            last ->
                last.basis().fingerprint().equals(fingerprints.get(table.name()))
                    && Revisions.since(last).isEmpty())
        .map(TableRecord::basis)
        .map(
            basis ->
                new Plan.Step(
                    table,
                    Action.BUILD,
                    reason,
                    basis.definition(),
                    basis.fingerprint(),
                    basis.expectations()));
  }

  /**
   * Empty if the table stays as it is.
   *
   * @param last the published records of its outputs, of which its own is the first
   */
  private Optional<Decision> decide(Table table, List<TableRecord> last) {
    if (last.size() < table.outputs().size()) {
      return build("it has not been published");
    }
    RunRecord.Basis basis = last.get(0).basis();
    if (!basis.definition().equals(definitions.get(table.name()))) {
      return build("its definition, or how its source is read, has changed");
    }
    Optional<String> revision = Revisions.since(last.get(0));
    if (revision.isPresent()) {
      return build(revision.get());
    }
    boolean sameInput =
        basis.fingerprint().equals(fingerprints.get(table.name()))
            && Collections.disjoint(table.inputs(), changed);
    if (Arrangement.isEdited(table, last.get(0))) {
      boolean sameRows =
          sameInput
              && !Arrangement.comesFromQuery(table)
              && last.stream().allMatch(output -> store.find(output).isPresent());
      return Optional.of(
          new Decision(sameRows ? Action.ARRANGE : Action.BUILD, "its layout has changed"));
    }
    boolean shown =
        last.stream().allMatch(output -> store.isCurrent(requireNonNull(output.version())));
    if (sameInput && shown && basis.expectations().equals(expectationsOf(table))) {
      return Optional.empty();
    }
    if (!sameInput && table instanceof GoldTable) {
      return build(
          table.inputs().stream()
              .filter(this::hasChanged)
              .collect(joining(", ", "its input changes: ", "")));
    }
    if (last.stream().anyMatch(output -> store.find(output).isEmpty())) {
      return build(FILES_GONE);
    }
    if (sameInput) {
      return Optional.of(
          new Decision(
              Action.CHECK,
              shown
                  ? "its expectations, or the tables that they read, have changed"
                  : "other engines see a version that no run has published"));
    }
    if (table instanceof WindowTable window) {
      return Optional.of(advance(window));
    }
    return Optional.of(updateOrBuild((SilverTable) table, last.get(0)));
  }

  private Decision updateOrBuild(SilverTable table, TableRecord last) {
    Changes changes = intake.changesSince(published, table);
    String what = describe(changes);
    return obstacle(table, last, changes)
        .map(why -> new Decision(Action.BUILD, what + ", and " + why))
        .orElse(new Decision(Action.UPDATE, what));
  }

  /** A stream can only add rows. After any other change to its source, the windows start over. */
  private Decision advance(WindowTable window) {
    Table source =
        pipeline.tables().stream()
            .filter(table -> table.name().equals(window.from()))
            .findFirst()
            .orElseThrow();
    Changes changes = intake.changesSince(published, source);
    if (!changes.went().isEmpty()) {
      return new Decision(
          Action.BUILD, "a file whose rows it has counted was changed or retracted");
    }
    if (!changes.cameLast()) {
      return new Decision(Action.BUILD, "a retracted file returns");
    }
    return updated.contains(window.from())
        ? new Decision(Action.UPDATE, describe(changes))
        : new Decision(Action.BUILD, "its input is built anew: " + window.from());
  }

  /** Why the files that came and went do not suffice for an exact result. */
  private static Optional<String> obstacle(SilverTable table, TableRecord last, Changes changes) {
    ContractRules contract = table.contract();
    boolean keyed = !contract.key().isEmpty();
    if (!changes.known()) {
      return Optional.of("the ledger no longer matches the last published run");
    }
    if (keyed && !changes.cameLast()) {
      return Optional.of("a file that returns ranks before others");
    }
    if (changes.stayed().isEmpty()) {
      return Optional.of("no earlier file stays");
    }
    if (!last.basis().repeatable()) {
      return Optional.of("its contract reads the clock or is random");
    }
    if (contract.fillsAcrossFiles() || (contract.closesGaps() && (keyed || sharesNames(changes)))) {
      return Optional.of("its caps or filled values depend on all rows");
    }
    if (changes.went().isEmpty()) {
      return Optional.empty();
    }
    if (keyed && changes.came().isEmpty() && requireNonNull(last.account()).duplicates() > 0) {
      return Optional.of("the rows that go may have displaced others");
    }
    if (!keyed && !SparkValues.isOrderable(contract.schema())) {
      return Optional.of("rows that hold maps cannot be matched");
    }
    if (!keyed && contract.columns().size() > WIDEST_MATCHED_ROW) {
      return Optional.of("rows this wide take longer to match than to build");
    }
    return Optional.empty();
  }

  private static boolean sharesNames(Changes changes) {
    Set<String> stayed = changes.stayed().stream().map(BronzeFile::name).collect(toImmutableSet());
    return Stream.concat(changes.came().stream(), changes.went().stream())
        .map(BronzeFile::name)
        .anyMatch(stayed::contains);
  }

  private static String describe(Changes changes) {
    return Words.count(changes.came().size(), "file")
        + " to add"
        + (changes.went().isEmpty()
            ? ""
            : " and " + Words.number(changes.went().size()) + " to take out");
  }

  private boolean hasChanged(String input) {
    if (!intake.isSource(input)) {
      return changed.contains(input)
          || !published
              .map(run -> run.tables().get(input))
              .map(table -> table.basis().fingerprint())
              .equals(Optional.ofNullable(fingerprints.get(input)));
    }
    return !published
        .map(run -> run.sources().get(input))
        .map(source -> source.content() + definitions.get(input))
        .equals(Optional.ofNullable(fingerprints.get(input)));
  }

  private String expectationsOf(Table table) {
    return hash(
        table.expectations().digest(),
        table.expectations().assertionInputs().stream(),
        fingerprints);
  }

  private static String hash(String start, Stream<String> names, Map<String, String> values) {
    return Hashing.sha256()
        .hashString(names.map(values::get).collect(joining("\0", start + "\0", "")), UTF_8)
        .toString();
  }

  private static Optional<Decision> build(String reason) {
    return Optional.of(new Decision(Action.BUILD, reason));
  }
}
