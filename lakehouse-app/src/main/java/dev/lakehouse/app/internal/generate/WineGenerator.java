package dev.lakehouse.app.internal.generate;

import static java.util.stream.Collectors.joining;

import com.google.common.primitives.Longs;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** A red and a white file in the shape of the Wine Quality data. Like those, they repeat rows. */
final class WineGenerator {
  private record Measure(String name, double red, double white, double spread, int decimals) {}

  private static final List<Measure> MEASURES =
      List.of(
          new Measure("fixed acidity", 8.3, 6.9, 0.15, 1),
              new Measure("volatile acidity", 0.5, 0.27, 0.3, 2),
          new Measure("citric acid", 0.25, 0.33, 0.4, 2),
              new Measure("residual sugar", 2.3, 4.8, 0.55, 1),
          new Measure("chlorides", 0.08, 0.044, 0.3, 3),
              new Measure("free sulfur dioxide", 14, 33, 0.45, 0),
          new Measure("total sulfur dioxide", 42, 135, 0.35, 0),
              new Measure("density", 0.9967, 0.994, 0.002, 4),
          new Measure("pH", 3.3, 3.2, 0.045, 2), new Measure("sulphates", 0.64, 0.48, 0.2, 2));

  private WineGenerator() {}

  static void write(SyntheticFiles out) {
    Dice dice = out.dice;
    String header =
        Stream.concat(MEASURES.stream().map(Measure::name), Stream.of("alcohol", "quality"))
            .collect(joining("\";\"", "\"", "\""));
    for (boolean red : List.of(true, false)) {
      AtomicReference<String> last = new AtomicReference<>(wine(dice, red));
      out.fill(
          "synthetic-winequality-" + (red ? "red" : "white") + ".csv",
          out.bytes * (red ? 1 : 3) / 4,
          header,
          () -> last.updateAndGet(line -> dice.chance(0.15) ? line : wine(dice, red)));
    }
  }

  private static String wine(Dice dice, boolean red) {
    List<String> cells = new ArrayList<>();
    for (Measure measure : MEASURES) {
      double factor = StrictMath.exp(dice.around(0, measure.spread()));
      cells.add(Dice.format((red ? measure.red() : measure.white()) * factor, measure.decimals()));
    }
    double alcohol = Math.max(8, Math.min(14.9, dice.around(10.5, 1.2)));
    double grade = dice.around((red ? 5.6 : 5.9) + (alcohol - 10.5) * 0.33, 0.75);
    long quality = Longs.constrainToRange(Math.round(grade), 3, red ? 8 : 9);
    // A few samples have lost a decimal point or a grade.
    cells.add(Dice.format(dice.chance(0.002) ? alcohol * 10 : alcohol, 1));
    cells.add(dice.chance(0.001) ? "" : Long.toString(quality));
    return String.join(";", cells);
  }
}
