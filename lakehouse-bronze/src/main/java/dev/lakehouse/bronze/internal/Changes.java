package dev.lakehouse.bronze.internal;

import dev.lakehouse.bronze.internal.read.BronzeFile;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * How the files of some sources differ from those that an earlier run had.
 *
 * @param known whether the ledger still has those files, as that run read them
 */
public record Changes(
    List<BronzeFile> stayed, List<BronzeFile> came, List<BronzeFile> went, boolean known) {
  /**
   * Files rank by the run that landed them, then by the order of their sources, then by the order
   * of landing.
   */
  public static Changes of(List<Changes> sources) {
    return new Changes(
        ranked(sources, Changes::stayed),
        ranked(sources, Changes::came),
        ranked(sources, Changes::went),
        sources.stream().allMatch(Changes::known));
  }

  public static List<BronzeFile> inRankOrder(Stream<BronzeFile> bySource) {
    return bySource.sorted(Comparator.comparingLong(file -> file.origin().run())).toList();
  }

  /** Whether no file that came ranks before one that stayed. */
  public boolean cameLast() {
    return stayed.isEmpty()
        || came.isEmpty()
        || came.get(0).origin().run() > stayed.get(stayed.size() - 1).origin().run();
  }

  private static List<BronzeFile> ranked(
      List<Changes> sources, Function<Changes, List<BronzeFile>> part) {
    return inRankOrder(sources.stream().flatMap(source -> part.apply(source).stream()));
  }
}
