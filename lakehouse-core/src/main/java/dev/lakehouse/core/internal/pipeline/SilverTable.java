package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import java.util.Optional;
import org.apache.spark.sql.types.StructType;

/**
 * Bronze records that pass a contract.
 *
 * @param traced whether its data files also hold {@link RecordColumns#TRACE}, for a window to name
 *     its late rows by. The table's schema leaves them out.
 */
public record SilverTable(
    String name,
    ImmutableList<String> inputs,
    ContractRules contract,
    Storage storage,
    Expectations expectations,
    String digest,
    boolean traced)
    implements Table {

  public static String quarantineOf(String table) {
    return table + "_quarantine";
  }

  public SilverTable withTrace() {
    return new SilverTable(name, inputs, contract, storage, expectations, digest + " traced", true);
  }

  /** These columns, and those that its data files hold besides. */
  public StructType stored(StructType columns) {
    return traced ? RecordColumns.withTrace(columns) : columns;
  }

  public String quarantine() {
    return quarantineOf(name);
  }

  @Override
  public String layer() {
    return "silver";
  }

  @Override
  public ImmutableList<String> outputs() {
    return ImmutableList.of(name, quarantine());
  }

  /** The table that some of its files make up. */
  public SilverTable forPart() {
    return new SilverTable(name, inputs, contract, storage.forPart(), expectations, digest, traced);
  }

  @Override
  public Optional<SilverTable> withContract() {
    return Optional.of(this);
  }
}
