package dev.lakehouse.app.internal.maintenance;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.ErasureGoal;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry;
import dev.lakehouse.bronze.internal.ledger.LedgerEntry.State;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Production;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Words;
import java.io.IOException;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Takes landed files out of their sources, or puts them back.
 *
 * @param run if present, only the contents that it landed
 */
public record Retraction(Invocation call, Kind kind, OptionalLong run) {
  /**
   * What is done to the files. Only a purge deletes their copies, and changes the tables itself.
   */
  public enum Kind {
    RETRACT(State.CURRENT),
    PURGE(State.values()),
    UNDO(State.RETRACTED);

    private final ImmutableList<State> takes;

    Kind(State... takes) {
      this.takes = ImmutableList.copyOf(takes);
    }
  }

  /** Changes all of {@code files} or none. Only a purge starts Spark. */
  public RetractResult apply(List<String> sources, Set<String> files) {
    Lake lake = Lake.at(call.pipeline().lake());
    try (Workspace unused =
        kind == Kind.PURGE ? Workspace.openToPurge(lake) : Workspace.open(lake)) {
      Ownership.require(call.pipeline(), lake);
      Map<String, Ledger> ledgers =
          Maps.toMap(sources, source -> LedgerCheck.trusted(lake, source));
      SetMultimap<String, String> sourcesByFile = LinkedHashMultimap.create();
      ledgers.forEach(
          (source, ledger) ->
              entriesOf(ledger).forEach(entry -> sourcesByFile.put(entry.name(), source)));
      Map<String, String> changed = Maps.toMap(files, file -> onlySource(file, sourcesByFile));
      changed.forEach((file, source) -> change(requireNonNull(ledgers.get(source)), source, file));
      if (kind == Kind.PURGE) {
        for (PipelineSpec environment : Environments.of(call.pipeline())) {
          for (Map.Entry<String, String> file : changed.entrySet()) {
            String source = file.getValue();
            refuseIfHeldIn(environment, source, file.getKey(), requireNonNull(ledgers.get(source)));
          }
        }
        return purge(lake, changed, ledgers);
      }
      for (Ledger ledger : ledgers.values()) {
        ledger.save();
      }
      return new RetractResult(
          changed, Set.of(), OptionalLong.empty(), List.of(), List.of(), Set.of(), List.of());
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
    }
  }

  private Stream<LedgerEntry> entriesOf(Ledger ledger) {
    return kind.takes.stream().flatMap(state -> ledger.inState(state).stream());
  }

  /** An environment reads a cursor or a topic by itself, so its extracts have other rows too. */
  private void refuseIfHeldIn(PipelineSpec environment, String source, String file, Ledger usual)
      throws IOException {
    if (!readsByItself(environment, source)) {
      return;
    }
    Set<String> extracts =
        usual.extractsWithRowsOf(file, run, Ledger.of(Lake.at(environment.lake()), source));
    if (!extracts.isEmpty()) {
      String name = environment.environment().orElseThrow();
      throw LakehouseException.failed(
          "Nothing was purged, since environment %s has rows of %s in its own %s. Purge that first with --env %s, or delete %s."
              .formatted(
                  Words.quote(name),
                  Words.quote(file),
                  Words.some(extracts),
                  name,
                  environment.lake()));
    }
  }

  private static boolean readsByItself(PipelineSpec environment, String source) {
    return environment.requireSource(source).upstream().filter(read -> !read.isWhole()).isPresent();
  }

  /** The lake notes which tables must go before the ledgers forget the files. */
  private RetractResult purge(
      Lake lake, Map<String, String> sourceOfFile, Map<String, Ledger> ledgers) throws IOException {
    long since =
        sourceOfFile.entrySet().stream()
            .flatMap(
                file -> requireNonNull(ledgers.get(file.getValue())).purgeable(file.getKey(), run))
            .mapToLong(LedgerEntry::run)
            .min()
            .orElse(0);
    ErasureGoal goal =
        ErasureGoal.purging(Set.copyOf(sourceOfFile.values()), since, /* searches= */ false);
    Set<String> warnings = Collections.synchronizedSet(new LinkedHashSet<>());
    try (Engine engine = engineThatWarns(warnings)) {
      LakeErasure planned = LakeErasure.prepare(engine, lake, goal);
      planned.startSpark();
      // An environment from production builds its tables from the copies that are about to go.
      Set<String> environments =
          purgeEnvironments(sourceOfFile, ledgers, warnings, /* borrow= */ true);
      planned.begin();
      Set<String> sharing = new HashSet<>();
      for (String source : goal.sources()) {
        sharing.addAll(
            requireNonNull(ledgers.get(source))
                .purge(Maps.filterValues(sourceOfFile, source::equals).keySet(), run));
      }
      LakeErasure rest = LakeErasure.prepare(engine, lake, goal);
      List<String> deleted = rest.deleted();
      OptionalLong published = rest.complete().stream().mapToLong(RunRecord::run).findFirst();
      environments.addAll(purgeEnvironments(sourceOfFile, ledgers, warnings, /* borrow= */ false));
      return new RetractResult(
          sourceOfFile,
          sharing,
          published,
          rest.rebuiltOutputs(),
          deleted,
          environments,
          List.copyOf(warnings));
    }
  }

  /**
   * Returns the environments that had one of the files, among those that {@code borrow} from
   * production or the others.
   */
  private Set<String> purgeEnvironments(
      Map<String, String> sourceOfFile,
      Map<String, Ledger> ledgers,
      Set<String> warnings,
      boolean borrow)
      throws IOException {
    Set<String> names = new TreeSet<>();
    for (PipelineSpec environment : Environments.of(call.pipeline())) {
      if (Production.of(Lake.at(environment.lake())).isPresent() == borrow) {
        sourceOfFile.forEach(
            (file, source) -> {
              if (purgeIn(
                  environment, source, file, requireNonNull(ledgers.get(source)), warnings)) {
                names.add(environment.environment().orElseThrow());
              }
            });
      }
    }
    return names;
  }

  private Engine engineThatWarns(Set<String> warnings) {
    ProgressListener observer =
        new ProgressListener() {
          @Override
          public Activity begin(String label, long bytes) {
            return call.observer().begin(label, bytes);
          }

          @Override
          public void warning(String message) {
            warnings.add(message);
          }
        };
    return new Invocation(call.file(), call.pipeline(), call.sessions(), call.onCluster(), observer)
        .engine();
  }

  /**
   * Says whether the environment had the file. Its runs have other numbers, so the contents that
   * {@code run} landed are looked up in the {@code usual} ledger.
   */
  private boolean purgeIn(
      PipelineSpec environment, String source, String file, Ledger usual, Set<String> warnings) {
    String name = Words.quote(environment.environment().orElseThrow());
    Lake lake = Lake.at(environment.lake());
    List<LedgerEntry> entries = entriesOf(Ledger.of(lake, source)).toList();
    if (readsByItself(environment, source)) {
      return false;
    }
    Set<String> contents =
        usual.purgeable(file, run).map(LedgerEntry::sha256).collect(toImmutableSet());
    List<OptionalLong> landings =
        entries.stream()
            .filter(
                entry ->
                    entry.name().equals(file)
                        && (run.isEmpty() || contents.contains(entry.sha256())))
            .filter(entry -> !Ledger.isPurged(entry) || ErasedSubjects.hasUnfinishedPurge(lake))
            .map(entry -> run.isEmpty() ? run : OptionalLong.of(entry.run()))
            .distinct()
            .toList();
    for (OptionalLong landing : landings) {
      try {
        Retraction there = new Retraction(call.in(environment), kind, landing);
        warnings.addAll(there.apply(List.of(source), Set.of(file)).warnings());
      } catch (LakehouseException e) {
        throw LakehouseException.failed(
            Words.quote(file)
                + (Production.of(lake).isPresent()
                    ? " is not purged yet, because of environment "
                    : " is purged, but not yet in environment ")
                + name
                + ": "
                + e.getMessage()
                + "\nMend that or delete "
                + environment.lake()
                + ", and repeat the command.",
            e);
      }
    }
    return !landings.isEmpty();
  }

  private void change(Ledger ledger, String source, String file) {
    boolean found =
        kind == Kind.UNDO
            ? ledger.reinstate(file, run, call.pipeline().requireSource(source).appendsOnChange())
            : ledger.retract(file, run)
                || (kind == Kind.PURGE && ledger.purgeable(file, run).findAny().isPresent());
    if (!found && kind == Kind.UNDO && ledger.purgeable(file, run).anyMatch(Ledger::isPurged)) {
      throw LakehouseException.invalid(
          Words.quote(file)
              + " was purged, so there is nothing to put back. It lands again once its content changes.");
    }
    if (!found) {
      throw LakehouseException.invalid(
          "No "
              + (kind == Kind.UNDO ? "retracted" : "present")
              + " content of "
              + Words.quote(file)
              + " landed in run "
              + run.orElseThrow()
              + ". history lists the files that each run landed.");
    }
  }

  private String onlySource(String file, SetMultimap<String, String> sourcesByFile) {
    Set<String> sources = sourcesByFile.get(file);
    if (sources.isEmpty()) {
      throw LakehouseException.invalid(
          "No "
              + (kind == Kind.UNDO ? "retracted" : "landed")
              + " file is named "
              + Words.quote(file)
              + ". "
              + Suggestions.among(file, sourcesByFile.keySet()));
    }
    if (sources.size() > 1) {
      throw LakehouseException.invalid(
          Words.quote(file)
              + " is in the sources "
              + String.join(" and ", sources)
              + ". Choose one with --source.");
    }
    return sources.iterator().next();
  }
}
