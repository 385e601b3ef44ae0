package dev.lakehouse.app.internal.watch;

import com.google.common.collect.Comparators;
import java.time.Duration;
import java.time.Instant;

/** How long to wait after a failure, which doubles with each further one. */
record Backoff(Duration delay, Instant until) {
  private static final Duration FIRST = Duration.ofSeconds(30);
  private static final Duration LONGEST = Duration.ofHours(1);

  static final Backoff NONE = new Backoff(FIRST.dividedBy(2), Instant.MIN);

  Backoff next(Instant now) {
    Duration longer = Comparators.min(delay.multipliedBy(2), LONGEST);
    return new Backoff(longer, now.plus(longer));
  }

  boolean isOver(Instant now) {
    return !until.isAfter(now);
  }
}
