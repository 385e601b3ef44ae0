package dev.lakehouse.app.internal.maintenance;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.ErasureGoal;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.result.RetractResult;
import dev.lakehouse.bronze.internal.Ledger;
import dev.lakehouse.bronze.internal.LedgerCheck;
import dev.lakehouse.bronze.internal.LedgerEntry;
import dev.lakehouse.bronze.internal.LedgerEntry.State;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;

/** Takes landed files out of their sources, or puts them back. */
public final class Retraction {
  private Retraction() {}

  /**
   * What is done to the files. Only a purge deletes their copies, and changes the tables itself.
   */
  public enum Kind {
    RETRACT,
    PURGE,
    UNDO
  }

  /** Changes all of {@code files} or none. Only a purge starts Spark. */
  public static RetractResult apply(
      Invocation call, List<String> sources, Set<String> files, OptionalLong run, Kind kind) {
    PipelineSpec pipeline = call.pipeline();
    Set<String> warnings = Collections.synchronizedSet(new LinkedHashSet<>());
    RunObserver observer = noting(warnings, call.observer());
    Lake lake = Lake.at(pipeline.lake());
    try (Engine engine = call.engine();
        Workspace unused =
            kind == Kind.PURGE ? Workspace.openToPurge(lake) : Workspace.open(lake)) {
      Ownership.require(pipeline, lake);
      Map<String, Ledger> ledgers =
          Maps.toMap(sources, source -> LedgerCheck.trusted(lake, source));
      List<State> states =
          switch (kind) {
            case RETRACT -> List.of(State.CURRENT);
            case PURGE -> List.of(State.values());
            case UNDO -> List.of(State.RETRACTED);
          };
      SetMultimap<String, String> sourcesByFile = LinkedHashMultimap.create();
      ledgers.forEach(
          (source, ledger) ->
              states.forEach(
                  state ->
                      ledger
                          .inState(state)
                          .forEach(entry -> sourcesByFile.put(entry.name(), source))));
      Map<String, String> changed =
          Maps.toMap(
              files,
              file -> onlySource(file, sourcesByFile, kind == Kind.UNDO ? "retracted" : "landed"));
      changed.forEach(
          (file, source) ->
              change(
                  requireNonNull(ledgers.get(source)),
                  pipeline.requireSource(source),
                  file,
                  run,
                  kind));
      if (kind == Kind.PURGE) {
        RetractResult done =
            purge(
                changed,
                ledgers,
                run,
                goal -> new LakeErasure(pipeline, lake, goal, engine, observer));
        Set<String> environments = new TreeSet<>();
        for (PipelineSpec environment : Environments.of(pipeline)) {
          changed.forEach(
              (file, source) -> {
                Ledger usual = requireNonNull(ledgers.get(source));
                if (purgeIn(call.in(environment), source, file, usual, run, observer)) {
                  environments.add(environment.environment().orElseThrow());
                }
              });
        }
        return new RetractResult(
            changed,
            done.sharing(),
            done.run(),
            done.rebuilt(),
            done.deleted(),
            environments,
            List.copyOf(warnings));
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

  private static RunObserver noting(Set<String> warnings, RunObserver observer) {
    return new RunObserver() {
      @Override
      public Activity begin(String label, long bytes) {
        return observer.begin(label, bytes);
      }

      @Override
      public void warning(String message) {
        warnings.add(message);
      }
    };
  }

  /** Says whether the environment had the file. */
  private static boolean purgeIn(
      Invocation call,
      String source,
      String file,
      Ledger usual,
      OptionalLong run,
      RunObserver observer) {
    PipelineSpec environment = call.pipeline();
    String name = Words.quote(environment.environment().orElseThrow());
    if (environment.requireSource(source).upstream().filter(read -> !read.isWhole()).isPresent()) {
      // An extract's name has only its number in one lake.
      Ledger its = Ledger.of(Lake.at(environment.lake()), source);
      if (Stream.of(State.values()).anyMatch(state -> !its.inState(state).isEmpty())) {
        observer.warning(
            "Environment "
                + name
                + " has read source "
                + Words.quote(source)
                + " by itself, and may hold the same rows as "
                + Words.quote(file)
                + " in other extracts. Purge those with --env, or delete "
                + environment.lake()
                + ".");
      }
      return false;
    }
    List<OptionalLong> landings = landingsIn(environment, source, file, usual, run);
    for (OptionalLong landing : landings) {
      try {
        apply(call, List.of(source), Set.of(file), landing, Kind.PURGE)
            .warnings()
            .forEach(observer::warning);
      } catch (LakehouseException e) {
        throw LakehouseException.failed(
            Words.quote(file)
                + " is purged, but not yet in environment "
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

  /**
   * What to purge of a file in an environment, whose runs have other numbers: all its contents, or
   * those that {@code run} landed in the {@code usual} ledger.
   */
  private static List<OptionalLong> landingsIn(
      PipelineSpec environment, String source, String file, Ledger usual, OptionalLong run) {
    Lake lake = Lake.at(environment.lake());
    Set<String> contents =
        usual.purgeable(file, run).map(LedgerEntry::sha256).collect(toImmutableSet());
    Ledger ledger = Ledger.of(lake, source);
    return Stream.of(State.values())
        .flatMap(state -> ledger.inState(state).stream())
        .filter(
            entry ->
                entry.name().equals(file) && (run.isEmpty() || contents.contains(entry.sha256())))
        .filter(entry -> !Ledger.isPurged(entry) || ErasedSubjects.hasUnfinishedPurge(lake))
        .map(entry -> run.isEmpty() ? run : OptionalLong.of(entry.run()))
        .distinct()
        .toList();
  }

  /** The lake notes which tables must go before the ledgers forget the files. */
  private static RetractResult purge(
      Map<String, String> sourceOfFile,
      Map<String, Ledger> ledgers,
      OptionalLong run,
      Function<ErasureGoal, LakeErasure> erasures)
      throws IOException {
    long since =
        sourceOfFile.entrySet().stream()
            .flatMap(
                file -> requireNonNull(ledgers.get(file.getValue())).purgeable(file.getKey(), run))
            .mapToLong(LedgerEntry::run)
            .min()
            .orElse(0);
    ErasureGoal goal =
        ErasureGoal.purging(Set.copyOf(sourceOfFile.values()), since, /* searches= */ false);
    LakeErasure planned = erasures.apply(goal);
    planned.prepare();
    planned.startSpark();
    planned.begin();
    Set<String> sharing = new HashSet<>();
    for (String source : goal.sources()) {
      sharing.addAll(
          requireNonNull(ledgers.get(source))
              .purge(Maps.filterValues(sourceOfFile, source::equals).keySet(), run));
    }
    LakeErasure rest = erasures.apply(goal);
    rest.prepare();
    List<String> deleted = rest.deleted();
    return new RetractResult(
        sourceOfFile,
        sharing,
        rest.complete().stream().mapToLong(RunRecord::run).findFirst(),
        rest.rebuiltOutputs(),
        deleted,
        Set.of(),
        List.of());
  }

  private static void change(
      Ledger ledger, SourceSpec source, String file, OptionalLong run, Kind kind) {

    boolean found =
        kind == Kind.UNDO
            ? ledger.reinstate(file, run, source.appendsOnChange())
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

  private static String onlySource(
      String file, SetMultimap<String, String> sourcesByFile, String kind) {
    Set<String> sources = sourcesByFile.get(file);
    if (sources.isEmpty()) {
      throw LakehouseException.invalid(
          "No "
              + kind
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
