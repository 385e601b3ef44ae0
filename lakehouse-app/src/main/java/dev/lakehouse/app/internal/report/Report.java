package dev.lakehouse.app.internal.report;

import dev.lakehouse.app.result.LakeDescription;
import dev.lakehouse.app.result.ObjectiveResult;
import dev.lakehouse.app.result.RecordedRun;
import dev.lakehouse.app.result.TableDescription;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The page about a pipeline's lake. Each part reads a bounded number of rows, and shows a bounded
 * number of values.
 *
 * @param inputProblems finds what would block a run before it builds, and throws if one would fail
 * @param commands words the command lines that the page suggests, from a command and its arguments
 */
public record Report(
    LakeDescription lake,
    Stream<RecordedRun> runs,
    Supplier<List<String>> inputProblems,
    Supplier<List<ObjectiveResult>> objectives,
    BiFunction<String, List<String>, String> commands) {
  /** What {@code report.html} shows. */
  private record Content(
      LakeDescription lake,
      Headline headline,
      @Nullable Lineage lineage,
      List<SilverSection> silver,
      List<GoldSection> gold,
      Standards standards,
      RunsSection history,
      boolean hasSilver,
      boolean hasGold) {}

  /** A command line for a caller that does not say how its pipeline is named on one. */
  public static String anyPipeline(String command, List<String> arguments) {
    return Stream.concat(Stream.of("lakehouse", command, "PIPELINE"), arguments.stream())
        .map(word -> word.matches("[\\w./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
  }

  public String html(String release) {
    Headline headline = Headline.of(this);
    List<SilverSection> silver = new ArrayList<>();
    List<GoldSection> gold = new ArrayList<>();
    for (TableDescription table : lake.tables().values()) {
      Optional<RecordedRun> published =
          lake.published().filter(run -> run.table(table.name()).isPresent());
      if (table.isView()) {
        lake.published().ifPresent(run -> gold.add(GoldSection.ofView(table)));
      } else if (table.isSilver()) {
        table.lastChecked().ifPresent(last -> silver.add(SilverSection.of(table, last, published)));
      } else {
        published.ifPresent(run -> gold.add(GoldSection.of(table, run)));
      }
    }
    return Page.of(
        lake.pipeline(),
        release,
        new Content(
            lake,
            headline,
            lake.lastBuilt().map(run -> Lineage.of(lake, run)).orElse(null),
            silver,
            gold,
            Standards.of(lake, objectives),
            RunsSection.of(runs),
            !silver.isEmpty(),
            !gold.isEmpty()));
  }

  String command(String name, String... arguments) {
    return commands.apply(name, List.of(arguments));
  }
}
