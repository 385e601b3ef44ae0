package dev.lakehouse.app.internal.exporting;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import dev.lakehouse.app.internal.checking.ExportedFiles;
import dev.lakehouse.app.internal.checking.OutputPaths;
import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.ProgressListener.Activity;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RealPaths;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.pipeline.Export;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.gold.internal.export.ExportFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A run's exports. They are written before its commit, and move into place only after it. */
public final class Exports implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Exports.class);

  /** For a {@link #write} that must end at its first failure. */
  public static final BiConsumer<String, RuntimeException> STOP =
      (table, failure) -> {
        throw failure;
      };

  /** One export that is out of date, missing, or was changed by someone else. */
  record Due(Table table, Export export) {
    String key() {
      return ExportedFiles.key(table, export);
    }
  }

  private final List<Table> tables;
  private final ExportedFiles owners;
  private final Map<Due, String> ofOthers = new LinkedHashMap<>();
  private final List<Due> due = new ArrayList<>();
  private final Map<String, String> stamps = new LinkedHashMap<>();
  private final Map<Due, ExportFile> written = new LinkedHashMap<>();

  /**
   * {@code published} holds the stamps that were recorded for the {@code unchanged} tables. A file
   * that is not this lake's is left alone, unless the pipeline adopts it.
   */
  public Exports(
      PipelineSpec pipeline,
      List<Table> tables,
      Set<String> unchanged,
      Map<String, String> published) {
    this.tables = tables;
    owners = new ExportedFiles(pipeline, Lake.at(pipeline.lake()));
    for (Table table : tables) {
      for (Export export : pipeline.exportsOf(table)) {
        Due candidate = new Due(table, export);
        String stamp = published.get(candidate.key());
        Optional<String> other = owners.otherOwner(table, export);
        if (other.isPresent()) {
          ofOthers.put(candidate, other.get());
          if (pipeline.adopts()) {
            due.add(candidate);
          }
        } else if (unchanged.contains(table.name())
            && stamp != null
            && ExportFile.bears(export.path(), stamp)) {
          stamps.put(candidate.key(), stamp);
        } else {
          due.add(candidate);
        }
      }
    }
  }

  public static Exports after(Plan plan) {
    return new Exports(
        plan.pipeline(),
        plan.pipeline().tables().stream()
            .filter(table -> !plan.leavesBehind(table.name()))
            .toList(),
        plan.kept().keySet(),
        plan.published().map(RunRecord::exports).orElse(Map.of()));
  }

  /**
   * Refuses an export that would overwrite input or a part of the lake, be read as input, or go to
   * a store that cannot be used or a database that has no driver.
   */
  public static void checkPaths(PipelineSpec pipeline, Lake lake) {
    new DatabaseExports(pipeline, lake).requireDrivers();
    Set<Path> taken = new HashSet<>();
    for (Table table : pipeline.tables()) {
      for (Export export : pipeline.exportsOf(table)) {
        FileIO.of(export.path()).requireUsable(export.path());
        Optional<String> owner =
            taken.add(RealPaths.of(export.path()))
                ? OutputPaths.owner(pipeline, lake, export.path())
                : Optional.of("the file of another export");
        if (owner.isPresent()) {
          throw LakehouseException.invalid(
              "The export of table "
                  + quote(table.name())
                  + " to "
                  + export.path()
                  + " would be "
                  + owner.get()
                  + ". Export to another folder.");
        }
      }
    }
  }

  /**
   * A sentence for each export that is taken over, or that someone has edited. Throws for a file or
   * a database's table that belongs to another lake, unless the pipeline adopts it.
   */
  public List<String> overwritten(PipelineSpec pipeline, Lake lake) {
    List<String> sentences = new ArrayList<>();
    ofOthers.forEach(
        (each, owner) ->
            sentences.add(
                takeOver(pipeline, each.table().name(), each.export().path().toString(), owner)));
    for (Due each : due) {
      Path path = each.export().path();
      if (!ofOthers.containsKey(each)
          && Files.isRegularFile(path)
          && !ExportedFiles.wrote(lake, path)) {
        sentences.add(
            "The export "
                + path
                + " has been changed since this lake wrote it, and is written again.");
      }
    }
    sentences.addAll(new DatabaseExports(pipeline, lake).takenOver(tables));
    return sentences;
  }

  /** A sentence for each file that is not written, because it belongs to another lake. */
  public List<String> leftAlone() {
    return ofOthers.entrySet().stream()
        .filter(each -> !due.contains(each.getKey()))
        .map(
            each ->
                "The export "
                    + each.getKey().export().path()
                    + " is not written again, because it belongs to "
                    + each.getValue()
                    + ".")
        .toList();
  }

  /** The warning that an export changes hands. Throws unless the pipeline adopts it. */
  static String takeOver(PipelineSpec pipeline, String table, String place, String owner) {
    if (!pipeline.adopts()) {
      throw LakehouseException.invalid(
          "The export of table "
              + quote(table)
              + " to "
              + place
              + " belongs to "
              + owner
              + ". Export to another place, or try things out with --env. To take it over for this lake, run once with --adopt.");
    }
    return "This lake takes over the export to " + place + " from " + owner + ".";
  }

  public boolean areUpToDate() {
    return due.isEmpty();
  }

  /** Tells {@code failed} of each table whose export cannot be written. */
  public void write(
      Supplier<SparkSession> sessions,
      Function<String, TableFiles> files,
      Path staging,
      ProgressListener observer,
      BiConsumer<String, RuntimeException> failed) {
    for (Due each : due) {
      SparkSession spark = sessions.get();
      ExportFile file = new ExportFile(each.export(), staging);
      written.put(each, file);
      String name = each.table().name();
      LOG.info("Exporting {}", name);
      try (Activity unused = observer.begin("Exporting " + name, 0)) {
        stamps.put(each.key(), file.write(spark, each.table(), files.apply(name)));
      } catch (Exception e) {
        failed.accept(name, Failures.explain("Cannot export table " + quote(name), e));
      }
    }
  }

  /** Leaves the exports of these tables as they are, even if they have been written. */
  public void leaveOut(Set<String> tables) {
    List<Due> left = due.stream().filter(each -> tables.contains(each.table().name())).toList();
    due.removeAll(left);
    left.forEach(each -> stamps.remove(each.key()));
  }

  public Map<String, String> stamps() {
    return stamps;
  }

  public List<Path> publish() throws IOException {
    for (Due each : due) {
      owners.claim(each.table(), each.export().path());
    }
    due.forEach(each -> requireNonNull(written.get(each)).publish());
    return paths();
  }

  public List<Path> paths() {
    return due.stream().map(each -> each.export().path()).toList();
  }

  @Override
  public void close() throws IOException {
    for (ExportFile file : written.values()) {
      file.close();
    }
  }
}
