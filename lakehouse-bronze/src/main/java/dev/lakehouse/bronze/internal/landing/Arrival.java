package dev.lakehouse.bronze.internal.landing;

import java.time.Instant;
import java.util.Comparator;

/** An input file that is new or has changed, as it was when it was listed; or a poll. */
public record Arrival(String source, String name, Instant modified, String stamp) {
  /** The oldest first, as in Spark's file source. */
  public static final Comparator<Arrival> ORDER =
      Comparator.comparing(Arrival::modified).thenComparing(Arrival::name);

  /** Stands for whatever a server may have, which only a read can tell. */
  public static Arrival poll(String source) {
    return new Arrival(source, source, Instant.EPOCH, "");
  }

  public boolean isPoll() {
    return stamp.isEmpty();
  }
}
