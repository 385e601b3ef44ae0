package dev.lakehouse.app.result;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/** What layouts of one table cost, for one set of queries. The first is the table as it is. */
public record AdviceResult(List<Measured> layouts) {
  /** A smaller gain is within what moving the same files to other places on a disk can do. */
  private static final double LEAST_GAIN = 0.1;

  /**
   * One layout.
   *
   * @param layout as the key {@code layout} takes it; empty for none
   * @param readSeconds for each round, the time of all the queries together
   * @param filesRead by all the queries, as is {@code bytesRead}
   */
  public record Measured(
      String layout,
      long files,
      long bytes,
      double writeSeconds,
      List<Double> readSeconds,
      long filesRead,
      long bytesRead) {
    public Spread read() {
      return Spread.of(readSeconds);
    }
  }

  public Measured present() {
    return layouts.get(0);
  }

  /** A layout that reads no file shows that no row matches, and wins by that alone. */
  public boolean matchesNoRow() {
    return layouts.stream().anyMatch(layout -> layout.filesRead() == 0);
  }

  /** Of 11 rounds, chance wins all but one less than once in a hundred times. */
  private boolean beatsPresent(Measured other) {
    long lost =
        IntStream.range(0, other.readSeconds().size())
            .filter(i -> other.readSeconds().get(i) >= present().readSeconds().get(i))
            .count();
    return lost <= 1
        && !matchesNoRow()
        && other.read().median() < (1 - LEAST_GAIN) * present().read().median();
  }

  /**
   * How often the queries must run between two writes for a layout to pay for itself; empty if it
   * never does.
   */
  public OptionalLong readsToPay(Measured other) {
    if (!beatsPresent(other)) {
      return OptionalLong.empty();
    }
    // The present layout written anew is what optimize does, and all of that work is extra.
    double extra =
        other.writeSeconds()
            - (other.layout().equals(present().layout()) ? 0 : present().writeSeconds());
    return OptionalLong.of(
        (long) Math.ceil(Math.max(0, extra) / (present().read().median() - other.read().median())));
  }

  /**
   * The fastest of those that beat the present one. Where time cannot tell them apart, the one that
   * reads least.
   */
  public Optional<Measured> best() {
    List<Measured> better = layouts.stream().filter(this::beatsPresent).toList();
    double fastest = better.stream().mapToDouble(layout -> layout.read().median()).min().orElse(0);
    return better.stream()
        .filter(layout -> (1 - LEAST_GAIN) * layout.read().median() <= fastest)
        .min(Comparator.comparingLong(Measured::bytesRead));
  }
}
