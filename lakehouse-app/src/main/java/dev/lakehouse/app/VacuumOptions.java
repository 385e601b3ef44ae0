package dev.lakehouse.app;

import dev.lakehouse.app.internal.maintenance.Vacuum;
import dev.lakehouse.app.result.VacuumResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Lake;
import java.nio.file.Path;
import java.time.Duration;

/** What {@code vacuum} may free. Each method gives a changed copy. */
public final class VacuumOptions extends Options<VacuumOptions> {
  private Duration retention = Duration.ofDays(7);
  private boolean isDryRun;
  private boolean forces;

  private VacuumOptions() {}

  public static VacuumOptions defaults() {
    return new VacuumOptions();
  }

  /** Keeps every run that was the current one within this time. The default is 7 days. */
  public VacuumOptions retain(Duration time) {
    return with(copy -> copy.retention = time);
  }

  /** Lists what would go, and deletes nothing. */
  public VacuumOptions dryRun() {
    return with(copy -> copy.isDryRun = true);
  }

  /** Allows a retention of less than an hour, which can break a query that is under way. */
  public VacuumOptions force() {
    return with(copy -> copy.forces = true);
  }

  VacuumResult vacuum(Path lake) {
    if (isDryRun) {
      return Vacuum.find(Lake.at(lake), retention);
    }
    // A query that began before the last run may still be reading the run before it.
    if (retention.toHours() < 1 && !forces) {
      throw LakehouseException.invalid(
          "A --retain of less than an hour can take files from under a running query. If none is running, add --force.");
    }
    return Vacuum.run(Lake.at(lake), retention);
  }
}
