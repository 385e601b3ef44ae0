package dev.lakehouse.app.internal.maintenance;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.bronze.internal.Ledger;
import dev.lakehouse.bronze.internal.LedgerCheck;
import dev.lakehouse.bronze.internal.LedgerEntry.State;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.Pipeline;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.internal.text.Words;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/** Takes landed files out of their sources, or puts them back. Their copies stay in bronze. */
public final class Retraction {
  private Retraction() {}

  /** Changes all of {@code files} or none, and returns the source of each. */
  public static Map<String, String> apply(
      Pipeline pipeline, List<String> sources, Set<String> files, OptionalLong run, boolean undo) {
    Lake lake = Lake.at(pipeline.lake());
    try (Workspace unused = Ownership.open(pipeline, lake)) {
      Map<String, Ledger> ledgers =
          Maps.toMap(sources, source -> LedgerCheck.trusted(lake, source));
      SetMultimap<String, String> sourcesByFile = LinkedHashMultimap.create();
      ledgers.forEach(
          (source, ledger) ->
              ledger
                  .inState(undo ? State.RETRACTED : State.CURRENT)
                  .forEach(entry -> sourcesByFile.put(entry.name(), source)));
      Map<String, String> changed =
          Maps.toMap(files, file -> onlySource(file, sourcesByFile, undo ? "retracted" : "landed"));
      changed.forEach(
          (file, source) -> {
            Ledger ledger = requireNonNull(ledgers.get(source));
            boolean found =
                undo
                    ? ledger.reinstate(file, run, pipeline.requireSource(source).appendsOnChange())
                    : ledger.retract(file, run);
            if (!found) {
              throw LakehouseException.invalid(
                  "No "
                      + (undo ? "retracted" : "present")
                      + " content of "
                      + Words.quote(file)
                      + " landed in run "
                      + run.orElseThrow()
                      + ". history lists the files that each run landed.");
            }
          });
      for (Ledger ledger : ledgers.values()) {
        ledger.save();
      }
      return changed;
    } catch (IOException e) {
      throw Workspace.unwritable(lake, e);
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
