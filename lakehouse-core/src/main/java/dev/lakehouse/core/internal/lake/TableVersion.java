package dev.lakehouse.core.internal.lake;

import dev.lakehouse.core.internal.pipeline.TableFormat;

/**
 * Names one version of a table in the run log.
 *
 * @param location the table's folder, relative to the lake
 * @param number the Delta version, or for plain Parquet and ORC the run that wrote it
 */
public record TableVersion(TableFormat format, String location, long number) {
  /** "silver" or "gold". */
  public String layer() {
    return location.substring(0, location.indexOf('/'));
  }
}
