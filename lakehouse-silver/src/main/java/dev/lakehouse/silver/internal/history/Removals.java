package dev.lakehouse.silver.internal.history;

import static java.util.Objects.requireNonNull;

import dev.lakehouse.core.internal.pipeline.ChangeRules;
import dev.lakehouse.core.internal.pipeline.SilverTable;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.StagedTable;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.layout.KeyFiles;
import dev.lakehouse.core.internal.table.layout.Removal;
import dev.lakehouse.core.internal.table.layout.RowMatching;
import dev.lakehouse.core.internal.table.layout.TableEdit;
import dev.lakehouse.core.internal.table.reading.Skipping;
import dev.lakehouse.core.internal.table.reading.TableRows;
import dev.lakehouse.core.internal.table.reading.spark.SparkTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * What an update takes out of a table and its history. It has a row for each such key: whether the
 * key's row goes, whether a closed version does, and from which {@code valid_from} on all go.
 */
final class Removals {
  private static final String ROW = "__lakehouse_row";
  private static final String CLOSED = "__lakehouse_closed";
  private static final String FROM = "__lakehouse_from";

  private final SparkSession spark;
  private final List<String> key;
  private final TableFiles removals;
  private final KeyFiles withRow;

  Removals(SparkSession spark, EventShape shape, TableFiles removals) throws IOException {
    this.spark = spark;
    this.removals = removals;
    key = shape.key();
    withRow = new KeyFiles(removals, key.get(0), Optional.of(ROW));
  }

  static StructType schema(EventShape shape) {
    return new StructType(
            shape.key().stream().map(shape.events()::apply).toArray(StructField[]::new))
        .add(ROW, DataTypes.BooleanType)
        .add(CLOSED, DataTypes.BooleanType)
        .add(FROM, shape.instantType());
  }

  StagedTable fromRows(TableFiles base, StagedTable added, SilverTable table, Path folder)
      throws IOException {
    TableEdit edit = new TableEdit(spark, base, added, table.storageOf(table.name()));
    Removal removal = RowMatching.ofKeys(gone(), key);
    if (table.isInKeyOrder()) {
      base.files().stream().filter(withRow::mayBeIn).forEach(file -> edit.touch(file.name()));
    } else if (removals.rows() > 0) {
      // The statistics of a table with a layout of its own may say nothing of the key.
      RowMatching.touch(edit, gone(), key);
    }
    return table.isInKeyOrder() || table.storage().layout().deletionVectors()
        ? edit.removing(removal)
        : edit.stage((rows, others) -> removal.remaining().apply(rows).union(others), folder);
  }

  StagedTable fromHistory(TableFiles base, StagedTable added, Storage storage) throws IOException {
    KeyFiles withClosed = new KeyFiles(removals, key.get(0), Optional.of(CLOSED));
    ValueKind kind = requireNonNull(TableRows.kinds(base).get(ChangeRules.VALID_TO));
    TableEdit edit = new TableEdit(spark, base, added, storage);
    for (DataFile file : base.files()) {
      Skipping statistics = new Skipping(file);
      if ((statistics.mayHold(Condition.isNull(ChangeRules.VALID_TO, kind))
              && withRow.mayBeIn(file))
          || (statistics.mayHold(Condition.between(ChangeRules.VALID_TO, kind, null, null))
              && withClosed.mayBeIn(file))) {
        edit.touch(file.name());
      }
    }
    List<String> columns = Stream.concat(key.stream(), Stream.of(FROM)).toList();
    return edit.removing(
        Removal.matching(
            RowMatching.asOther(gone(), columns),
            RowMatching.sameKey(key)
                .and(functions.col(ChangeRules.VALID_FROM).geq(RowMatching.other(key.size())))));
  }

  private Dataset<Row> gone() {
    return KeyFiles.joined(SparkTable.read(spark, removals), removals.rows());
  }
}
