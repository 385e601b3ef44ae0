package dev.lakehouse.core.internal.pipeline;

import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.text.Words;

/**
 * A copy of a table in a database.
 *
 * @param overwrites whether it may replace the rows of a table that it did not create
 */
public record DatabaseExport(Database database, TableName table, boolean overwrites) {
  /** Where it goes, without a password. */
  public String place() {
    return Words.printable(table.toString()) + " in " + database;
  }
}
