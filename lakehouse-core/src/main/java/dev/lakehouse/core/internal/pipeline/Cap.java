package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The bounds to which a column's outliers are moved, within each group of {@code by}. */
public record Cap(Optional<Statistic> min, Optional<Statistic> max, ImmutableList<String> by) {
  public List<Statistic> statistics() {
    return Stream.concat(min.stream(), max.stream()).toList();
  }
}
