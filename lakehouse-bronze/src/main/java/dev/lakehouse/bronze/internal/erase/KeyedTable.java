package dev.lakehouse.bronze.internal.erase;

import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.internal.pipeline.Expansion;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.types.DataType;

/**
 * A table in which a key's later record takes the place of an earlier one.
 *
 * @param keyNames the key's fields in each of its sources. Keys are remembered under these, so that
 *     they outlast the table's name and serve each table with the same key
 * @param owners the kinds of subject whose records make a key theirs
 * @param losesKeys whether it, or another table with the same key, has owners
 */
public record KeyedTable(
    String name,
    List<String> sources,
    Optional<Expansion> expansion,
    List<String> keyNames,
    Set<String> owners,
    boolean losesKeys,
    Supplier<Key> key) {

  /**
   * How a row's key is found.
   *
   * @param from for each of its fields, the names of which the first that a record has wins
   * @param types for each field, that of its {@link WantedColumn}
   * @param read gives nothing for a row without a key
   */
  public record Key(
      List<List<String>> from,
      List<DataType> types,
      Function<RecordCursor, Optional<String>> read) {}
}
