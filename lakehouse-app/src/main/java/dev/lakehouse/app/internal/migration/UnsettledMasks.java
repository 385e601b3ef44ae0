package dev.lakehouse.app.internal.migration;

import static java.util.Objects.requireNonNullElse;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.core.internal.table.committing.TableStore;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Earlier releases did not note which masks were settled, so only their tables' rows can tell. */
public final class UnsettledMasks {
  /** A column is masked in all rows of a version or in none, so a few tell. */
  private static final int SAMPLE = 1000;

  private UnsettledMasks() {}

  /** Whether any of a table's versions may show a value of a column that is now masked. */
  public static boolean showAValue(Lake lake, List<TableRecord> versions, List<ColumnRule> masked) {
    Set<String> definitions = new HashSet<>();
    return versions.stream()
        .filter(old -> definitions.add(old.basis().definition()))
        .anyMatch(old -> showsAValue(lake, old, masked));
  }

  private static boolean showsAValue(Lake lake, TableRecord old, List<ColumnRule> masked) {
    List<String> hidden = requireNonNullElse(old.basis().sensitive(), List.of());
    if (hidden.isEmpty()) {
      return true;
    }
    try (Rows rows = TableRows.all(new TableStore(lake).readWhole(old))) {
      List<@Nullable Object> row = rows.next();
      for (int i = 0; row != null && i < SAMPLE; i++, row = rows.next()) {
        for (ColumnRule column : masked) {
          int at = rows.columns().indexOf(column.name());
          Object value = at < 0 ? null : row.get(at);
          if (value != null && !column.mask().orElseThrow().couldGive(value.toString())) {
            return true;
          }
        }
      }
      return false;
    } catch (IOException | LakehouseException vacuumed) {
      return masked.stream()
          .anyMatch(column -> hidden.stream().noneMatch(column.name()::equalsIgnoreCase));
    }
  }
}
