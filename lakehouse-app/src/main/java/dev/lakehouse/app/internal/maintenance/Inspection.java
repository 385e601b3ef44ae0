package dev.lakehouse.app.internal.maintenance;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.lakehouse.app.internal.maintenance.Restoration.Harm;
import dev.lakehouse.app.result.VerifyResult;
import dev.lakehouse.app.result.VerifyResult.Damaged;
import dev.lakehouse.bronze.internal.ledger.LedgerCheck;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Damage;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Finding;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.lake.TableVersion;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.parallel.Workers;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.table.committing.TableCheck;
import dev.lakehouse.core.internal.table.committing.TableStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks the parts of a lake against each other. It starts no Spark, and writes nothing. */
public final class Inspection {
  private final PipelineSpec pipeline;
  private final Lake lake;
  private final TableCheck check;
  private final Optional<Workers> deep;

  /** Each damaged file of these findings and tables, and what {@code repair} does about it. */
  static List<Damaged> damageOf(Collection<Finding> findings, Map<String, Harm> tables) {
    Map<Damage, String> remedies = new LinkedHashMap<>();
    findings.forEach(finding -> remedies.put(finding.damage(), finding.remedy()));
    tables.forEach(
        (name, harm) -> {
          harm.files()
              .forEach(damage -> remedies.put(damage, "builds table " + quote(name) + " again"));
          harm.view()
              .forEach(
                  damage ->
                      remedies.put(
                          damage,
                          "gives other engines the published rows of table "
                              + quote(name)
                              + " again"));
        });
    return remedies.entrySet().stream()
        .map(
            found -> new Damaged(found.getKey().file(), found.getKey().problem(), found.getValue()))
        .toList();
  }

  /**
   * If {@code deep}, every bronze copy and every data file of the last published run is read
   * through.
   */
  public Inspection(PipelineSpec pipeline, boolean deep) {
    this.pipeline = pipeline;
    lake = Lake.possiblyDamaged(pipeline.lake()).requireWritten();
    check = new TableCheck(lake);
    this.deep =
        deep
            ? Optional.of(
                Workers.ofThreads(Math.max(2, Runtime.getRuntime().availableProcessors())))
            : Optional.empty();
  }

  Lake lake() {
    return lake;
  }

  public VerifyResult run() {
    try {
      if (ErasedSubjects.isUnfinished(lake)) {
        throw LakehouseException.failed(Workspace.unfinishedErasure(lake));
      }
      List<Finding> findings = files();
      Map<String, Harm> tables = tables(findings);
      List<String> notes = new ArrayList<>();
      for (Map.Entry<String, TableRecord> table : records().entrySet()) {
        if (findings.isEmpty()
            && !tables.containsKey(table.getKey())
            && !new TableStore(lake).isCurrent(requireNonNull(table.getValue().version()))) {
          notes.add(
              "Other engines see a version of table "
                  + quote(table.getKey())
                  + " that no run has published, as they do after a crash. The next run puts that right.");
        }
      }
      return new VerifyResult(
          published().stream().mapToLong(RunRecord::run).findFirst(),
          damageOf(findings, tables),
          notes);
    } catch (IOException e) {
      throw Failures.explain("Cannot check the lake", e);
    }
  }

  /**
   * Damage to the marker, the run log, the ledgers, the bronze copies and the tables' logs, in the
   * order in which it must be mended.
   */
  List<Finding> files() throws IOException {
    Set<String> sources = new LinkedHashSet<>(pipeline.sourceNames());
    Folders.list(lake.root().resolve("bronze")).stream()
        .filter(Files::isDirectory)
        .forEach(folder -> sources.add(folder.getFileName().toString()));
    List<LedgerCheck> ledgers =
        sources.stream()
            .map(
                name ->
                    new LedgerCheck(
                        lake,
                        name,
                        pipeline.source(name).filter(source -> source.name().equals(name))))
            .toList();
    List<Finding> findings = new ArrayList<>();
    lake.inspectMarker().ifPresent(findings::add);
    ErasedSubjects.inspect(lake).ifPresent(findings::add);
    findings.addAll(
        lake.runs()
            .inspect(
                ledgers.stream().mapToLong(LedgerCheck::endedRuns).max().orElse(0),
                pipeline.name()));
    for (LedgerCheck ledger : ledgers) {
      findings.addAll(ledger.ledger());
      findings.addAll(ledger.copies(deep));
    }
    findings.addAll(
        check.logs(
            records().values().stream().map(table -> requireNonNull(table.version())).toList()));
    return findings;
  }

  /**
   * The published tables that are damaged. One whose log is among the {@code findings} cannot be
   * judged until that is mended.
   */
  Map<String, Harm> tables(List<Finding> findings) throws IOException {
    Map<String, Harm> tables = new LinkedHashMap<>();
    for (Map.Entry<String, TableRecord> table : records().entrySet()) {
      String location = requireNonNull(table.getValue().version()).location();
      List<Path> folders = List.of(lake.root().resolve(location), lake.versions(location));
      if (findings.stream()
          .noneMatch(finding -> folders.stream().anyMatch(finding.damage().file()::startsWith))) {
        Harm harm = harmTo(table.getValue());
        if (!harm.files().isEmpty() || !harm.view().isEmpty()) {
          tables.put(table.getKey(), harm);
        }
      }
    }
    return tables;
  }

  Optional<RunRecord> published() {
    return lake.runs()
        .survivors()
        .filter(run -> run.status() == RunRecord.Status.PUBLISHED)
        .findFirst();
  }

  private Harm harmTo(TableRecord table) throws IOException {
    TableVersion version = requireNonNull(table.version());
    try {
      List<Damage> view = new ArrayList<>(check.outsideChanges(version, deep.isPresent()));
      check.lostView(version).ifPresent(view::add);
      return new Harm(
          deep.isPresent() ? check.filesInDepth(table, deep.get()) : check.files(table), view);
    } catch (LakehouseException e) {
      return new Harm(List.of(Damage.behind(e)), List.of());
    }
  }

  /** The next run drops the tables that the pipeline no longer has. */
  private Map<String, TableRecord> records() {
    return Maps.filterKeys(
        published().map(RunRecord::tables).orElse(Map.of()),
        Set.copyOf(pipeline.outputs())::contains);
  }
}
