package dev.lakehouse.silver.internal.contract;

import static dev.lakehouse.core.text.Words.quote;

import dev.lakehouse.core.internal.loader.ConfigLocation;
import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.table.layout.Layouts;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructType;

/**
 * Checks {@code snapshot}, {@code history} and {@code references} against the contract's columns.
 */
record ChangeCheck(ContractRules rules, String table, ConfigLocation location) {
  /**
   * Reports the mistakes, and gives the positions of the columns whose change opens a version.
   *
   * @param marksDeletes the columns that {@code delete_when} reads
   */
  Set<Integer> tracked(Set<Integer> key, Set<Integer> marksDeletes) {
    ConfigLocation at = location.at("snapshot", "as_of");
    String subject = "\"as_of\" of " + table;
    List<String> asOf = rules.changes().asOf().stream().toList();
    if (!Collections.disjoint(Layouts.check(asOf, rules.schema(), subject, at), key)) {
      at.report(
          subject
              + " names a column of the key, so each snapshot would delete all rows before it. Take the column out of \"key\".");
    }
    if (rules.changes().history().isEmpty()) {
      return Set.of();
    }
    checkColumnsOfHistory();
    List<String> track = rules.changes().history().get().track();
    List<String> unknown =
        track.stream().filter(name -> rules.positionsOf(List.of(name)).isEmpty()).toList();
    Layouts.check(
        unknown, rules.schema(), "\"track\" of " + table, location.at("history", "track"));
    if (!track.isEmpty()) {
      return Set.copyOf(rules.positionsOf(track));
    }
    boolean ordersItself = rules.followsFeed() && rules.latestBy().isEmpty();
    Set<Integer> tracked =
        new HashSet<>(
            rules.positionsWhere(
                column -> !ordersItself || !Debezium.DESCRIBES_EVENT.test(column)));
    tracked.removeAll(rules.positionsOf(rules.order()));
    tracked.removeAll(marksDeletes);
    return tracked;
  }

  void checkReference(ColumnRule column, ColumnRule.Reference reference, StructType parent) {
    ConfigLocation at = location.at("columns", column.name(), "references");
    String subject = "\"references\" of column " + quote(column.name()) + " of " + table;
    OptionalInt index = SqlTypes.indexOf(parent, reference.column());
    if (index.isEmpty()) {
      at.report(
          subject
              + " names "
              + quote(reference.column())
              + ", which is not a column of "
              + quote(reference.table())
              + ". "
              + Suggestions.among(reference.column(), List.of(parent.fieldNames())));
      return;
    }
    DataType own = column.type();
    DataType other = parent.fields()[index.getAsInt()].dataType();
    boolean matches =
        (own.equals(other) && SqlTypes.isSimple(own)) || (isExact(own) && isExact(other));
    if (!matches && !own.equals(DataTypes.NullType) && !other.equals(DataTypes.NullType)) {
      at.report(
          subject
              + " would compare "
              + own.simpleString()
              + " with "
              + other.simpleString()
              + ". Give both columns the same type of text, numbers or dates.");
    }
  }

  private void checkColumnsOfHistory() {
    for (ColumnRule column : rules.columns()) {
      ConfigLocation at = location.at("columns", column.name());
      if (Stream.of(ChangeRules.VALID_FROM, ChangeRules.VALID_TO)
          .anyMatch(column.name()::equalsIgnoreCase)) {
        at.report(
            "the history of "
                + table
                + " has a column "
                + quote(column.name())
                + " of its own. Give this one another name, and read it with from: "
                + column.name()
                + ".");
      }
      if (column.cap().isPresent() || column.impute().isPresent()) {
        at.report(
            "\"cap\" and \"impute\" do not go with \"history\" in "
                + table
                + ": later rows would change what an earlier version said. Use \"backfill\", or fill the values in a gold table.");
      }
    }
  }

  private static boolean isExact(DataType type) {
    return type instanceof IntegralType || type instanceof DecimalType;
  }
}
