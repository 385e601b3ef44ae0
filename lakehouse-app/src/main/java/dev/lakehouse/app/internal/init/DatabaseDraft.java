package dev.lakehouse.app.internal.init;

import static dev.lakehouse.app.internal.init.YamlText.block;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Strings;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.database.Catalog;
import dev.lakehouse.core.internal.database.Connections;
import dev.lakehouse.core.internal.database.Database;
import dev.lakehouse.core.internal.database.JdbcColumn;
import dev.lakehouse.core.internal.database.TableName;
import dev.lakehouse.core.internal.database.Unreachable;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The text of a pipeline file that mirrors a database. It reads each table whole, which misses
 * nothing.
 */
public final class DatabaseDraft {
  private static final Pattern TIME_OF_CHANGE =
      Pattern.compile("(?i).*(updated|modified|changed|last_?update).*");

  private final String url;
  private final SafeNames names = new SafeNames();
  private final StringBuilder bronze = new StringBuilder();
  private final StringBuilder silver = new StringBuilder();
  private final List<String> warnings = new ArrayList<>();
  private String name = "data";
  private int tables;

  private DatabaseDraft(String url) {
    this.url = url;
  }

  /**
   * Asks the database. The file gets the {@code variable}, if there is one, in place of the URL.
   */
  public static DatabaseDraft of(Database database, String url, Optional<String> variable) {
    DatabaseDraft draft =
        new DatabaseDraft(
            variable.map(found -> "\"${" + found + "}\"").orElseGet(() -> YamlText.value(url)));
    try (Connection connection = Connections.open(database, /* writes= */ false)) {
      draft.name = SafeNames.of(Strings.nullToEmpty(connection.getCatalog()), "data");
      Catalog catalog = new Catalog(connection);
      for (TableName table : catalog.tables()) {
        Savepoint before = connection.setSavepoint();
        try {
          draft.add(
              table.schema().equals(catalog.ownSchema())
                  ? new TableName(Optional.empty(), table.name())
                  : table,
              catalog.columnsOf(table),
              catalog.keyOf(table),
              catalog.zeroFilledIn(table));
        } catch (SQLException refused) {
          connection.rollback(before);
          draft.warnings.add(
              "Table " + quote(table.toString()) + " is left out: " + database.wordsOf(refused));
        }
      }
    } catch (Unreachable e) {
      throw LakehouseException.failed("Cannot draft a pipeline: " + e.getMessage());
    } catch (SQLException e) {
      throw LakehouseException.failed(
          "Cannot list the tables of "
              + database
              + ": "
              + database.wordsOf(e)
              + " Check the user's rights.");
    }
    if (draft.tables == 0) {
      throw LakehouseException.failed(
          database
              + " has no table that this user may read. Check the database's name in the URL, and the user's rights.");
    }
    return draft;
  }

  public int tables() {
    return tables;
  }

  public List<String> warnings() {
    return warnings;
  }

  public String yaml() {
    return """
        pipeline: %s

        # Each run reads these tables whole, and so sees updates and deletes. A cursor reads only new rows, and sees no delete.
        %s
        # Typed rows. Those that fail go to <table>_quarantine, with their reason.
        # To keep each version of a row, add snapshot: true and history: true to a table that has a key.
        %s"""
        .formatted(name, block("bronze", bronze), block("silver", silver));
  }

  private void add(
      TableName table, List<JdbcColumn> columns, List<String> key, Set<String> zeroFilled) {
    if (columns.isEmpty()) {
      warnings.add("Table " + quote(table.toString()) + " is left out: it has no columns.");
      return;
    }
    tables++;
    String own = names.takeTable(table.toString());
    String jdbc = "url: " + url + "\ntable: " + YamlText.value(table.toString());
    String cursor =
        columns.stream()
            .filter(column -> column.type().startsWith("timestamp") && !key.isEmpty())
            .map(JdbcColumn::name)
            .filter(TIME_OF_CHANGE.asMatchPredicate())
            .findFirst()
            .map(column -> "\n# cursor: " + YamlText.value(column))
            .orElse("");
    bronze.append(block("raw_" + own, block("jdbc", jdbc + cursor)));
    Map<String, DeclaredType> types = new LinkedHashMap<>();
    columns.forEach(column -> types.put(column.name(), typeOf(column)));
    List<DraftColumn> drafted = DraftField.declared(types, key);
    drafted.replaceAll(one -> zeroFilled.contains(one.from()) ? one.with("exact", false) : one);
    String keyLine = key.isEmpty() ? "" : DraftColumn.key(key, drafted) + "\n";
    silver.append(
        PipelineDraft.contract(own, own, DraftColumn.yaml(drafted, drafted) + keyLine, "0%"));
  }

  private static DeclaredType typeOf(JdbcColumn column) {
    if (column.hasNanoseconds()) {
      return DeclaredType.timestamp(column.kind() == JdbcColumn.Kind.INSTANT, /* hasNanos= */ true);
    }
    boolean isUnsized = column.kind() == JdbcColumn.Kind.EXACT && column.type().equals("string");
    return isUnsized ? DeclaredType.ANY_NUMBER : DeclaredType.of(column.type());
  }
}
