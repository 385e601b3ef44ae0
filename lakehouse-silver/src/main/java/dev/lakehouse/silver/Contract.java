package dev.lakehouse.silver;

import static dev.lakehouse.core.internal.text.Words.quote;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ContractDefinition;
import dev.lakehouse.core.internal.spark.SparkSupport;
import dev.lakehouse.silver.internal.DatasetContract;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Rules that turn raw rows into typed and checked ones. They are those of a silver table in a
 * pipeline file, and mean the same. A contract is immutable.
 */
public final class Contract {
  private final ContractDefinition definition;

  private Contract(ContractDefinition definition) {
    this.definition = definition;
  }

  public static Builder builder() {
    SparkSupport.require();
    return new Builder();
  }

  /**
   * Applies the contract in the dataset's own session. Input columns may have any type, and are
   * read as their text. Among rows that tie for a key, the later in the dataset stays.
   *
   * @throws LakehouseException with every mistake in the contract, and every column that is missing
   */
  public Checked apply(Dataset<Row> raw) {
    return new Checked(new DatasetContract(definition, raw));
  }

  /** Puts a contract together. */
  public static final class Builder {
    private final Map<String, Object> columns = new LinkedHashMap<>();
    private final Map<String, Object> checks = new LinkedHashMap<>();
    private final Map<String, Object> keys = new LinkedHashMap<>();

    private Builder() {}

    /** A column with a Spark type, such as "double" or "decimal(10,2)". */
    public Builder column(String name, String type) {
      return column(name, type, rules -> {});
    }

    public Builder column(String name, String type, Consumer<ColumnRules> rules) {
      ColumnRules column = new ColumnRules(type);
      rules.accept(column);
      return add(columns, "column", name, column.keys());
    }

    /** Quarantines a value that its column's type would round, cut or strip of a leading zero. */
    public Builder exact() {
      keys.put("exact", true);
      return this;
    }

    /** SQL for the rows that the table is about. The others are filtered, not quarantined. */
    public Builder where(String condition) {
      keys.put("where", condition);
      return this;
    }

    /** SQL that quarantines the rows for which it is false. */
    public Builder check(String name, String condition) {
      return add(checks, "check", name, condition);
    }

    public Builder key(String... names) {
      keys.put("key", List.of(names));
      return this;
    }

    public Builder latestBy(String... names) {
      keys.put("latest_by", List.of(names));
      return this;
    }

    /** SQL that is true for the rows that delete their key. */
    public Builder deleteWhen(String condition) {
      keys.put("delete_when", condition);
      return this;
    }

    /** SQL for the rows that are filtered, and leave the row of their key as it is. */
    public Builder ignoreWhen(String condition) {
      keys.put("ignore_when", condition);
      return this;
    }

    /**
     * The rows with one value in this column are one full export, which deletes the keys that it
     * lacks.
     */
    public Builder snapshot(String asOf) {
      keys.put("snapshot", Map.of("as_of", asOf));
      return this;
    }

    /**
     * Keeps each version of a row, for {@link Checked#history}. A version ends when one of these
     * columns changes. Without any, those are all but the ones that order rows or mark deletes.
     */
    public Builder history(String... track) {
      keys.put("history", track.length == 0 ? true : Map.of("track", List.of(track)));
      return this;
    }

    public Contract build() {
      Map<String, Object> all = new LinkedHashMap<>(keys);
      all.put("columns", columns);
      if (!checks.isEmpty()) {
        all.put("checks", checks);
      }
      return new Contract(new ContractDefinition(all));
    }

    private Builder add(Map<String, Object> into, String kind, String name, Object definition) {
      if (into.putIfAbsent(name, definition) != null) {
        throw LakehouseException.invalid(
            "The contract has the " + kind + " " + quote(name) + " already. Remove or rename one.");
      }
      return this;
    }
  }
}
