package dev.lakehouse.silver.internal.contract;

import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.ColumnRule;
import dev.lakehouse.silver.internal.values.ValueReaders;
import java.util.Optional;
import org.apache.spark.sql.types.DataType;

/** Spells the values of a column in one way, however a file has written them. */
public final class Spelling {
  private final ColumnReader reader;
  private final DataType type;

  /** The column must be one that is read, of a contract without mistakes. */
  public Spelling(ColumnRule column) {
    type = column.type();
    reader = ColumnReader.of(column.reading().orElseThrow(), type);
  }

  /** Empty for a text that gives no value. */
  public Optional<String> of(String text, Notation notation) {
    return reader
        .tryRead(text, notation)
        .map(value -> Cell.strip(ValueReaders.display(value, type)));
  }
}
