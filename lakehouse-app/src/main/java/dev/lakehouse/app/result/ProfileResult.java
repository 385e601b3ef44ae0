package dev.lakehouse.app.result;

import java.util.List;
import java.util.Optional;

/**
 * The values in a table's columns.
 *
 * @param by the column whose values group the rows, if any
 * @param columns a profile for each column and group; empty if the table has no rows
 */
public record ProfileResult(String table, Optional<String> by, List<ColumnProfile> columns) {}
