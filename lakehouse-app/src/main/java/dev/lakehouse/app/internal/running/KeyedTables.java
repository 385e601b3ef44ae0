package dev.lakehouse.app.internal.running;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Comparator.comparing;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.bronze.internal.erase.Identifier;
import dev.lakehouse.bronze.internal.erase.KeyedTable;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.sql.SqlProblem;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.silver.internal.contract.KeyReader;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Decides whose keys a table has, and turns its {@code key} into what bronze can search by. */
final class KeyedTables {
  private KeyedTables() {}

  static List<KeyedTable> of(PipelineSpec pipeline, List<Identifier> identifiers) {
    List<SilverTable> tables =
        pipeline.silverTables().stream()
            .filter(table -> !table.contract().key().isEmpty())
            .toList();
    Set<String> owned =
        tables.stream()
            .filter(table -> !ownersOf(table, identifiers).isEmpty())
            .flatMap(table -> keyNamesOf(table).stream())
            .collect(toImmutableSet());
    return tables.stream()
        .map(
            table ->
                new KeyedTable(
                    table.name(),
                    table.sources(),
                    table.contract().expansion(),
                    keyNamesOf(table),
                    ownersOf(table, identifiers),
                    !Collections.disjoint(keyNamesOf(table), owned),
                    Suppliers.memoize(() -> keyOf(pipeline, table))))
        .toList();
  }

  /**
   * A key is a subject's in a table that says "identifies", or that follows the changes of such
   * records. Any other key, such as that of the products in a file of orders, may be everybody's.
   * One that has the identifying column needs no search, since all its records name the subject.
   */
  private static Set<String> ownersOf(SilverTable table, List<Identifier> identifiers) {
    ContractRules rules = table.contract();
    Set<String> kinds = new TreeSet<>();
    rules.columns().forEach(column -> column.identifies().ifPresent(kinds::add));
    Set<String> outsideTheKey = new HashSet<>();
    for (Identifier identifier :
        Iterables.filter(identifiers, each -> table.sources().contains(each.source()))) {
      if (!reads(keyColumnsOf(rules), identifier)) {
        outsideTheKey.add(identifier.kind());
      }
      if (rules.changes().deleteWhen().isPresent()
          || rules.followsFeed()
          || (!rules.changes().isEmpty() && reads(rules.columns(), identifier))) {
        kinds.add(identifier.kind());
      }
    }
    kinds.retainAll(outsideTheKey);
    return kinds;
  }

  private static boolean reads(List<ColumnRule> columns, Identifier identifier) {
    String field = Names.loose(identifier.from().get(0));
    return columns.stream()
        .flatMap(column -> column.reading().stream())
        .anyMatch(reading -> Names.loose(reading.from().get(0)).equals(field));
  }

  private static List<String> keyNamesOf(SilverTable table) {
    List<String> fields = Lists.transform(keyColumnsOf(table.contract()), KeyedTables::originOf);
    return table.sources().stream()
        .map(source -> source + "\0" + String.join("\0", fields))
        .toList();
  }

  /**
   * In an order that an edit of {@code key} does not change. With {@code replace_by}, a record has
   * a say in all rows of its group, so that is what goes whole.
   */
  private static List<ColumnRule> keyColumnsOf(ContractRules rules) {
    List<String> key =
        rules.changes().replaces() ? rules.changes().replaceBy().orElseThrow() : rules.key();
    return rules.columns().stream()
        .filter(column -> key.stream().anyMatch(column.name()::equalsIgnoreCase))
        .sorted(comparing(KeyedTables::originOf))
        .toList();
  }

  private static String originOf(ColumnRule column) {
    return column.sql().orElseGet(() -> Names.loose(column.reading().orElseThrow().from().get(0)));
  }

  private static KeyedTable.Key keyOf(PipelineSpec pipeline, SilverTable table) {
    List<String> columns = Lists.transform(keyColumnsOf(table.contract()), ColumnRule::name);
    try {
      KeyReader reader = new KeyReader(table.contract(), columns, pipeline.project().functions());
      return new KeyedTable.Key(
          reader.fields(),
          reader.types(),
          rows -> reader.keyOf(new KeyReader.Texts(rows::value, rows::notation)));
    } catch (SqlProblem | IllegalArgumentException e) {
      throw LakehouseException.invalid(
          "The key of table "
              + quote(table.name())
              + " cannot be computed while files land, which keeps erased subjects out: "
              + e.getMessage()
              + " Compute it with Spark's own functions, with parsers, and with functions that the pipeline declares.");
    }
  }
}
