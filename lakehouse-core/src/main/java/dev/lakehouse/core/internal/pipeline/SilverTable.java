package dev.lakehouse.core.internal.pipeline;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import io.soabase.recordbuilder.core.RecordBuilder;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructType;

/**
 * Bronze records that pass a contract.
 *
 * @param traced whether its data files also hold {@link RecordColumns#TRACE}, for a window to name
 *     its late rows by. The table's schema leaves them out.
 */
@RecordBuilder
public record SilverTable(
    String name,
    ImmutableList<String> sources,
    ContractRules contract,
    Storage storage,
    Expectations expectations,
    String digest,
    boolean traced)
    implements Table, SilverTableBuilder.With {
  /** A changed key has its file written again, so these files are well below the usual size. */
  private static final long KEYED_FILE_BYTES = 16L << 20;

  public static String quarantineOf(String table) {
    return table + "_quarantine";
  }

  public static String historyOf(String table) {
    return table + "_history";
  }

  public SilverTable withTrace() {
    return withDigest(digest + " traced").withTraced(true);
  }

  /** Returns these columns, and those that its data files hold besides. */
  public StructType stored(StructType columns) {
    return traced ? RecordColumns.withTrace(columns) : columns;
  }

  public String quarantine() {
    return quarantineOf(name);
  }

  public String history() {
    return historyOf(name);
  }

  /** Holds every record that has a say in a key's row. */
  public String events() {
    return INTERNAL + name + "_events";
  }

  /** Holds what the snapshots so far have made of each key, for the next one to go on from. */
  public String keys() {
    return INTERNAL + name + "_keys";
  }

  /** Holds the snapshots that each segment is part of. */
  public String snapshots() {
    return INTERNAL + name + "_snapshots";
  }

  /** Holds the values that each segment refers to, and whether they were found. */
  public String references() {
    return INTERNAL + name + "_references";
  }

  /** The tables that {@code references} names. */
  public List<String> parents() {
    return contract.referring().stream()
        .map(column -> column.limits().references().orElseThrow().table())
        .distinct()
        .toList();
  }

  @Override
  public ImmutableList<String> inputs() {
    return ImmutableList.<String>builder().addAll(sources).addAll(parents()).build();
  }

  @Override
  public List<String> rejects() {
    return List.of(quarantine());
  }

  @Override
  public ImmutableList<String> outputs() {
    ImmutableList.Builder<String> outputs = ImmutableList.<String>builder().add(name, quarantine());
    if (contract.changes().history().isPresent()) {
      outputs.add(history());
    }
    if (contract.keepsEvents()) {
      outputs.add(events());
    }
    if (contract.changes().snapshot().isPresent()) {
      outputs.add(keys(), snapshots());
    }
    if (!contract.referring().isEmpty()) {
      outputs.add(references());
    }
    return outputs.build();
  }

  /**
   * Unless its layout says otherwise, a keyed table is kept in the order of its key, and so are its
   * history and its events. Statistics then tell which files hold a key.
   */
  @Override
  public Storage storageOf(String output) {
    if (output.equals(history())) {
      return inKeyOrder(ChangeRules.VALID_TO);
    }
    if (output.equals(events())) {
      return inKeyOrder(RecordColumns.PLACE).omitting(ImmutableSet.of());
    }
    return output.equals(name) && isInKeyOrder() ? inKeyOrder() : Table.super.storageOf(output);
  }

  /** With cap or impute, a later pass writes the rows, and no update follows. */
  public boolean isInKeyOrder() {
    return !contract.key().isEmpty() && !storage.layout().arrangesRows() && !contract.closesGaps();
  }

  private Storage inKeyOrder(String... alsoSought) {
    List<String> sorted =
        Stream.concat(contract.key().stream().limit(1), Stream.of(alsoSought)).toList();
    TableLayout layout = storage.layout().withColumns(List.of(), sorted, List.of());
    return storage.with(layout.withFiles(Optional.empty(), Optional.of(KEYED_FILE_BYTES)));
  }

  /** The table that some of its files make up. */
  public SilverTable forPart() {
    return withStorage(storage.forPart());
  }

  @Override
  public Optional<ContractRules> rules() {
    return Optional.of(contract);
  }
}
