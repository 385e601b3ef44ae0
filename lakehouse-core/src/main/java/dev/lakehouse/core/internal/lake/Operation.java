package dev.lakehouse.core.internal.lake;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** What a recorded run was for. The names are stored. */
public enum Operation {
  /** Takes in new input and edits of the pipeline. Only this one can be blocked, or fail. */
  RUN,
  ROLLBACK,
  OPTIMIZE,
  REPAIR,
  /** Builds tables anew without their earlier versions: for an erasure, a purge or a new mask. */
  ERASE;

  /** Whether it goes on from the last published run, and takes in no input and no edit. */
  public boolean isMaintenance() {
    return this != RUN && this != ROLLBACK;
  }

  @JsonValue
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
