package dev.lakehouse.app.internal.init;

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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Drafts a pipeline that mirrors a database. It reads each table whole, which misses nothing. */
final class DatabaseDraft {
  private static final Pattern TIME_OF_CHANGE =
      Pattern.compile("(?i).*(updated|modified|changed|last_?update).*");

  private static final String OF_SOURCES =
      "# Each run reads these tables whole, and so sees updates and deletes. A cursor reads only new rows, and sees no delete.\n";
  private static final String OF_TABLES =
      """
        # Typed rows. Those that fail go to <table>_quarantine, with their reason.
        # To keep each version of a row, add snapshot: true and history: true to a table that has a key.
        """;

  private DatabaseDraft() {}

  /**
   * Adds the database's tables to a draft, and returns its text. {@code url} is as the file has it.
   */
  static String yaml(
      Database database, String url, PipelineDraft draft, Consumer<String> warnings) {
    try (Connection connection = Connections.open(database, /* writes= */ false)) {
      Catalog catalog = new Catalog(connection);
      for (TableName table : catalog.tables()) {
        Savepoint before = connection.setSavepoint();
        String leftOut = "Table " + quote(table) + " is left out: ";
        try {
          if (!add(table, catalog, url, draft)) {
            warnings.accept(leftOut + "it has no columns.");
          }
        } catch (SQLException refused) {
          connection.rollback(before);
          warnings.accept(leftOut + database.wordsOf(refused));
        }
      }
      if (draft.tables().isEmpty()) {
        throw LakehouseException.failed(
            database
                + " has no table that this user may read. Check the database's name in the URL, and the user's rights.");
      }
      String name = SafeNames.of(Strings.nullToEmpty(connection.getCatalog()), "data");
      return draft.yaml(name, OF_SOURCES, OF_TABLES);
    } catch (Unreachable e) {
      throw LakehouseException.failed("Cannot draft a pipeline: " + e.getMessage());
    } catch (SQLException e) {
      String why = database.wordsOf(e);
      throw LakehouseException.failed(
          "Cannot list the tables of " + database + ": " + why + " Check the user's rights.");
    }
  }

  /** Returns false for a table without columns. */
  private static boolean add(TableName table, Catalog catalog, String url, PipelineDraft draft)
      throws SQLException {
    List<JdbcColumn> columns = catalog.columnsOf(table);
    if (columns.isEmpty()) {
      return false;
    }
    List<String> key = catalog.keyOf(table);
    boolean isOwn = table.schema().equals(catalog.ownSchema());
    String name = (isOwn ? new TableName(Optional.empty(), table.name()) : table).toString();
    String cursor =
        columns.stream()
            .filter(column -> column.type().startsWith("timestamp") && !key.isEmpty())
            .map(JdbcColumn::name)
            .filter(TIME_OF_CHANGE.asMatchPredicate())
            .findFirst()
            .map(column -> "\n# cursor: " + YamlText.value(column))
            .orElse("");
    Map<String, DeclaredType> types = new LinkedHashMap<>();
    columns.forEach(column -> types.put(column.name(), typeOf(column)));
    ContractDraft contract = ContractDraft.declared(types, key);
    contract.retype(catalog.zeroFilledIn(table)::contains, typing -> typing.with("exact", false));
    String jdbc = "url: " + url + "\ntable: " + YamlText.value(name) + cursor;
    draft.add(name, YamlText.block("jdbc", jdbc), contract);
    return true;
  }

  private static DeclaredType typeOf(JdbcColumn column) {
    if (column.hasNanoseconds()) {
      return DeclaredType.timestamp(column.kind() == JdbcColumn.Kind.INSTANT, /* hasNanos= */ true);
    }
    boolean isUnsized = column.kind() == JdbcColumn.Kind.EXACT && column.type().equals("string");
    return isUnsized ? DeclaredType.ANY_NUMBER : DeclaredType.of(column.type());
  }
}
