package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.app.internal.planning.Plan;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.Project;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.SourceSpec;
import dev.lakehouse.core.internal.step.Segment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Finds a file of a source with masks that another source has too, through a link, a copy or {@code
 * --input}. Masks follow a field into other sources only where the pipeline file shows that they
 * read the same files.
 */
final class SharedContents {
  private SharedContents() {}

  /** A sentence for each such pair of sources. */
  static List<String> problems(Plan plan, Lake lake) {
    PipelineSpec pipeline = plan.pipeline();
    SensitiveColumns masked = SensitiveColumns.ofMasks(pipeline.tables(), pipeline.sources());
    List<String> problems = new ArrayList<>();
    for (SourceSpec one : pipeline.sources()) {
      for (SourceSpec other : pipeline.sources()) {
        if (masked.comeFrom(one.name()) && !one.equals(other) && !one.files().isEmpty()) {
          sharedFile(segmentsOf(one, plan, lake), segmentsOf(other, plan, lake))
              .filter(any -> wouldShowMore(pipeline, other, one))
              .ifPresent(
                  file ->
                      problems.add(
                          "Source "
                              + quote(other.name())
                              + " has a file with the same bytes as "
                              + quote(file)
                              + " of source "
                              + quote(one.name())
                              + ", whose masks its tables lack. Give both sources the same \"files\", or have those tables read "
                              + quote(one.name())
                              + ". If the file does not belong there, take it out."));
        }
      }
    }
    return problems;
  }

  /** A source that the run does not ask has what its ledger has. */
  private static List<? extends Segment> segmentsOf(SourceSpec source, Plan plan, Lake lake) {
    return plan.isSource(source.name())
        ? plan.segmentsOf(source.name()).current()
        : Ledger.of(lake, source.name()).files();
  }

  private static Optional<String> sharedFile(
      List<? extends Segment> one, List<? extends Segment> other) {
    Set<String> contents = other.stream().map(Segment::sha256).collect(toImmutableSet());
    return one.stream()
        .filter(segment -> segment.records() > 0 && contents.contains(segment.sha256()))
        .map(Segment::name)
        .findFirst();
  }

  /**
   * Whether the tables of {@code other} would have to hide more, if it named the files of {@code
   * one}.
   */
  private static boolean wouldShowMore(PipelineSpec pipeline, SourceSpec other, SourceSpec one) {
    PipelineSpec joined = pipeline.withInput(other.name(), one.files());
    SensitiveColumns more = SensitiveColumns.ofMasks(joined.tables(), joined.sources());
    Project project = pipeline.project();
    return more.comeFrom(other.name())
        && pipeline.tables().stream()
            .filter(table -> table.inputs().contains(other.name()))
            .anyMatch(
                table ->
                    pipeline
                        .silverTable(table.name())
                        .map(silver -> showsAnyOf(more, silver))
                        .orElseGet(
                            () -> !project.sensitivity().row(table.name()).containsValue(false)));
  }

  private static boolean showsAnyOf(SensitiveColumns masked, SilverTable table) {
    return !table.withholdsRecords()
        || table.contract().columns().stream()
            .anyMatch(
                column -> column.mask().isEmpty() && masked.contains(table.name(), column.name()));
  }
}
