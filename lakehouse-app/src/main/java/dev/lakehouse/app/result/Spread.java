package dev.lakehouse.app.result;

import com.google.common.math.Quantiles;
import java.util.Collection;
import java.util.Collections;

/** The median and the range of repeated measurements. */
public record Spread(double median, double least, double most) {
  public static Spread of(Collection<Double> values) {
    return new Spread(
        Quantiles.median().compute(values), Collections.min(values), Collections.max(values));
  }
}
