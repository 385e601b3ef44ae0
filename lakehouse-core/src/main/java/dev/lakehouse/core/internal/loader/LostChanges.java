package dev.lakehouse.core.internal.loader;

import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Debezium;
import dev.lakehouse.core.internal.pipeline.SensitiveColumns;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Refuses a keyed contract that says itself that it would pass over the deletes or the versions in
 * its feed. Any other {@code where} that does so stops the run, which sees the records.
 */
final class LostChanges {
  private static final String PREFIX =
      "(cdc|dml|sys|metadata|source|abcdc|sdc|fivetran|row|record)?";
  private static final Pattern OPERATION =
      Pattern.compile(
          PREFIX + "(op|opcode|optype|operation|operationtype|changetype|changeoperation)");
  private static final Pattern DELETED_FLAG =
      Pattern.compile(PREFIX + "((is)?(deleted?|removed|tombstone)(at|on|flag|ind)?|delflag)");

  /** Names that stand for an operation only beside one of its codes. */
  private static final Pattern KIND =
      Pattern.compile(
          PREFIX + "(action|change|event|flag|kind|mode|type)(type|code|flag|kind|name)?");

  private static final Pattern TEXT = Pattern.compile("'([^']*)'|\"([^\"]*)\"");
  private static final Pattern DELETE_CODE =
      Pattern.compile("(?i)-?d|del|delet(e|ed|ion)|removed?");
  private static final Pattern UPDATE_CODE =
      Pattern.compile("(?i)\\+?u|upd|update(d|_(pre|post)image|_before|_after)?|upsert|modify");

  /** As in a table of the deleted keys, or a test that the operation is there at all. */
  private static final Pattern KEEPS_DELETES =
      Pattern.compile(
          "(?i)\\s*`?\\w+`?(\\s*==?\\s*('(d|deleted?|removed?|true)'|true)|\\s+in\\s*\\([^)]*'(d|deleted?|removed?)'[^)]*\\)|\\s+is\\s+(not\\s+null|true))?\\s*");

  private LostChanges() {}

  static void refuse(ContractRules rules, Section table) {
    if (rules.key().isEmpty()) {
      return;
    }
    boolean filtersDeletes = rules.where().filter(sql -> leavesOutDeletes(sql, rules)).isPresent();
    if (filtersDeletes && rules.changes().isEmpty()) {
      table.refuse(
          "where",
          "leaves out deletes. A record that it leaves out deletes nothing, so the key's earlier row would stay. Say which records are deletes with \"delete_when\" instead, as in delete_when: op = 'd' or delete_when: is_deleted. If none is, add delete_when: false.");
    }
    if (rules.changes().history().isPresent()
        && rules.order().stream()
            .limit(1)
            .flatMap(rules::named)
            .anyMatch(column -> column.reads(Debezium.SOURCE + ".file"))) {
      table.refuse(
          "latest_by",
          "starts with the name of a binlog file, so the history would keep one version for each file. Put a column before it that has the position too, as with sql: \"concat(source_file, ':', lpad(source_pos, 12, '0'))\".");
    }
  }

  private static boolean leavesOutDeletes(String where, ContractRules rules) {
    // What a computed column tests counts as if it stood in its place.
    String sql = where;
    for (ColumnRule column : rules.columns().reverse()) {
      if (column.sql().isPresent() && SensitiveColumns.mentions(sql, column.name())) {
        sql += " " + column.sql().get();
      }
    }
    if (KEEPS_DELETES.matcher(sql).matches()) {
      return false;
    }
    List<String> texts =
        TEXT.matcher(sql)
            .results()
            .map(text -> requireNonNullElse(text.group(1), text.group(2)))
            .toList();
    String code = TEXT.matcher(sql).replaceAll("''");
    List<String> names =
        rules.columns().stream()
            .filter(column -> SensitiveColumns.mentions(code, column.name()))
            .flatMap(column -> Stream.concat(Stream.of(column.name()), column.fields()))
            .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", ""))
            .toList();
    boolean hasCode = anyMatches(texts, DELETE_CODE) || anyMatches(texts, UPDATE_CODE);
    return anyMatches(names, DELETED_FLAG)
        || texts.stream().anyMatch(text -> text.matches("(?i)deleted?|removed?"))
        || (anyMatches(names, KIND) && hasCode)
        || (anyMatches(names, OPERATION)
            && (hasCode
                || texts.stream().allMatch(text -> text.matches("(?i).{0,2}|insert|create"))));
  }

  private static boolean anyMatches(List<String> texts, Pattern pattern) {
    return texts.stream().anyMatch(pattern.asMatchPredicate());
  }
}
