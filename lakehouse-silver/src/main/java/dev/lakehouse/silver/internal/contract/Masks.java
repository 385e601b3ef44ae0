package dev.lakehouse.silver.internal.contract;

import com.google.common.base.Suppliers;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.hash.HashFunction;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.pipeline.ContractRules;
import dev.lakehouse.core.internal.pipeline.Mask;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.unsafe.types.UTF8String;

/** Puts masked values in place of the clear ones, once a record has been judged. */
public record Masks(ImmutableMap<Integer, Mask> columns, MaskKey key, boolean withholdsRecords)
    implements Serializable {
  private static final UTF8String WITHHELD = UTF8String.fromString(Mask.REDACTED);

  static Masks of(ContractRules rules) {
    if (rules.hashes() && !rules.maskKey().isSet()) {
      throw LakehouseException.invalid(MaskKey.MISSING);
    }
    ImmutableMap<Integer, Mask> columns =
        Maps.toMap(
            rules.positionsWhere(column -> column.mask().isPresent()),
            i -> rules.columns().get(i).mask().orElseThrow());
    return new Masks(columns, rules.maskKey(), rules.withholdsRecords());
  }

  /** Masks a row's values where they are. Null stays null. */
  Consumer<Object[]> open() {
    Supplier<HashFunction> hmac = Suppliers.memoize(key::hmac);
    return columns.isEmpty()
        ? values -> {}
        : values ->
            columns.forEach(
                (column, mask) -> {
                  if (values[column] != null) {
                    values[column] =
                        UTF8String.fromString(mask.of(values[column].toString(), hmac));
                  }
                });
  }

  /** A clear value may stand anywhere in a record, escaped or in the wrong field. */
  UTF8String rawOf(InternalRow record, int index) {
    return withholdsRecords ? WITHHELD : record.getUTF8String(index);
  }

  List<Problem> shown(List<Problem> problems) {
    return withholdsRecords
        ? Lists.transform(
            problems, problem -> new Problem(problem.column(), problem.rule(), problem.summary()))
        : problems;
  }
}
