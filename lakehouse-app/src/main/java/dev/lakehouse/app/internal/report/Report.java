package dev.lakehouse.app.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Suppliers;
import dev.lakehouse.app.internal.checking.OutputPaths;
import dev.lakehouse.app.internal.reading.Redaction;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunLog;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.sql.spark.SqlAnalyzer;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.FileIO.Capability;
import dev.lakehouse.core.internal.text.Words;
import dev.lakehouse.silver.internal.spark.SqlFunctions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The page about a pipeline's lake. Each part reads a bounded number of rows, and shows a bounded
 * number of values.
 */
public final class Report {

  /** Words the commands that the page suggests. */
  @FunctionalInterface
  public interface Commands {
    /** A command on the same pipeline and lake. */
    String line(String command, String... arguments);
  }

  /** What {@code report.html} shows. */
  private record Content(
      String pipeline,
      Headline headline,
      boolean isStale,
      @Nullable Lineage lineage,
      List<SilverSection> silver,
      List<GoldSection> gold,
      Standards standards,
      RunsSection history,
      boolean hasSilver,
      boolean hasGold) {}

  private Report() {}

  /** In the lake, unless that is in a store, where no browser could open it. */
  public static Path usualPlace(PipelineSpec pipeline) {
    return FileIO.of(pipeline.lake()).has(Capability.PLAIN_PATHS)
        ? pipeline.lake().resolve(Lake.REPORT)
        : Path.of(Lake.REPORT).toAbsolutePath();
  }

  /** {@code sessions} is asked only if an objective has a query. */
  public static void write(
      PipelineSpec pipeline, Path file, Supplier<SparkSession> sessions, Commands commands) {
    Lake lake = Lake.at(pipeline.lake());
    Optional<String> owner =
        Files.isDirectory(file) ? Optional.of("a folder") : OutputPaths.owner(pipeline, lake, file);
    if (owner.isPresent()) {
      throw LakehouseException.invalid(
          "The report cannot go to "
              + file
              + ", which would be "
              + owner.get()
              + ". Name another file with report --output.");
    }
    byte[] page =
        Page.of(pipeline.name(), Lake.REPORT, content(pipeline, lake.runs(), sessions, commands))
            .getBytes(UTF_8);
    try {
      Folders.replace(file, page);
    } catch (IOException e) {
      throw LakehouseException.failed(
          "Cannot write the report: "
              + Words.cause(e)
              + ". Name another file with report --output.",
          e);
    }
  }

  private static Content content(
      PipelineSpec pipeline, RunLog log, Supplier<SparkSession> sessions, Commands commands) {
    Optional<RunRecord> attempt = log.lastAttempt();
    Optional<ShownRun> published =
        log.last(RunRecord.Status.PUBLISHED).map(run -> ShownRun.of(pipeline, run));
    Optional<ShownRun> latest =
        attempt
            .filter(run -> run.status() == RunRecord.Status.BLOCKED)
            .map(run -> ShownRun.of(pipeline, run))
            .or(() -> published);
    Headline headline = Headline.of(pipeline, attempt, published.map(ShownRun::record), commands);
    List<ShownRun> newestFirst = Stream.concat(latest.stream(), published.stream()).toList();
    List<SilverSection> silver = new ArrayList<>();
    List<GoldSection> gold = new ArrayList<>();
    Supplier<SqlAnalyzer> analyzer = Suppliers.memoize(SqlFunctions::analyzer);
    for (Table table : pipeline.tables()) {
      if (table.withContract().isPresent()) {
        SilverTable contract = table.withContract().get();
        newestFirst.stream()
            .filter(run -> run.table(table.name()).map(TableRecord::account).isPresent())
            .findFirst()
            .ifPresent(
                run ->
                    silver.add(
                        SilverSection.of(
                            contract,
                            Definition.of(table, pipeline, run, analyzer),
                            run,
                            published)));
      } else {
        published
            .filter(run -> run.table(table.name()).isPresent())
            .ifPresent(
                run ->
                    gold.add(
                        GoldSection.of(
                            table,
                            Definition.of(table, pipeline, run, analyzer),
                            Optional.ofNullable(pipeline.charts().get(table.name())),
                            run)));
      }
    }
    return new Content(
        pipeline.name(),
        headline,
        newestFirst.stream().anyMatch(run -> Redaction.isStale(pipeline, run.record())),
        latest.map(run -> Lineage.of(pipeline, run, published)).orElse(null),
        silver,
        gold,
        Standards.of(pipeline, latest, published, sessions),
        RunsSection.of(log),
        !silver.isEmpty(),
        !gold.isEmpty());
  }
}
