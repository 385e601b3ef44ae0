package dev.lakehouse.silver;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.ContractDefinition;
import dev.lakehouse.core.internal.loader.Keys;
import dev.lakehouse.core.internal.spark.SparkSupport;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * Rules that turn raw rows into typed and checked ones. They are those of a silver table in a
 * pipeline file, and mean the same. A contract is immutable.
 */
public final class Contract {
  private final Keys keys;

  private Contract(Keys keys) {
    this.keys = keys;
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
    return new Checked(ContractDefinition.of(keys), raw);
  }

  /** The keys that this contract would have in a pipeline file. */
  public Map<String, @Nullable Object> keys() {
    return keys.map();
  }

  /** Puts a contract together. */
  public static final class Builder {
    private Keys keys = Keys.NONE;

    private Builder() {}

    /** A column with a Spark type, such as "double" or "decimal(10,2)". */
    public Builder column(String name, String type) {
      return column(name, type, rules -> {});
    }

    public Builder column(String name, String type, Consumer<ColumnRules> rules) {
      ColumnRules column = new ColumnRules(type);
      rules.accept(column);
      keys = keys.named("columns", name, column.keys());
      return this;
    }

    /** Quarantines a value that its column's type would round, cut or strip of a leading zero. */
    public Builder exact() {
      return set("exact", true);
    }

    /** SQL for the rows that the table is about. The others are filtered, not quarantined. */
    public Builder where(String condition) {
      return set("where", condition);
    }

    /** SQL that quarantines the rows for which it is false. */
    public Builder check(String name, String condition) {
      keys = keys.named("checks", name, condition);
      return this;
    }

    public Builder key(String... names) {
      return set("key", names);
    }

    public Builder latestBy(String... names) {
      return set("latest_by", names);
    }

    /** SQL that is true for the rows that delete their key. */
    public Builder deleteWhen(String condition) {
      return set("delete_when", condition);
    }

    /** SQL for the rows that are filtered, and leave the row of their key as it is. */
    public Builder ignoreWhen(String condition) {
      return set("ignore_when", condition);
    }

    /**
     * The rows with one value in this column are one full export, which deletes the keys that it
     * lacks.
     */
    public Builder snapshot(String asOf) {
      return set("snapshot", Map.of("as_of", asOf));
    }

    /**
     * Keeps each version of a row, for {@link Checked#history}. A version ends when one of these
     * columns changes. Without any, those are all but the ones that order rows or mark deletes.
     */
    public Builder history(String... track) {
      return set("history", track.length == 0 ? true : Map.of("track", List.of(track)));
    }

    /** A field that a record lacks keeps its value. Only for a pipeline. */
    public Builder partial() {
      return set("partial", true);
    }

    /** Whether a row that a later snapshot in a Debezium feed lacks is deleted, or else kept. */
    public Builder deleteMissingInSnapshot(boolean deletes) {
      return set("missing_in_snapshot", deletes ? "delete" : "keep");
    }

    /** Makes a row of each element of an array, such as "order.lines". Only for a pipeline. */
    public Builder explode(String path) {
      return set("explode", path);
    }

    public Builder explode(String path, boolean mayBeAbsent) {
      return set("explode", Keys.NONE.with("path", path).with("may_be_absent", mayBeAbsent).map());
    }

    /** The latest record with these values has all their exploded rows. With none, rows stay. */
    public Builder replaceBy(String... names) {
      return set("replace_by", names);
    }

    /** Makes a row of each column that one of the patterns matches. Only for a pipeline. */
    public Builder unpivot(String name, String value, String... patterns) {
      return set(
          "unpivot",
          Keys.NONE.withTexts("columns", patterns).with("name", name).with("value", value).map());
    }

    /** Its mistakes are reported when it is applied, or when its pipeline is built. */
    public Contract build() {
      return new Contract(keys);
    }

    private Builder set(String key, Object value) {
      keys = keys.with(key, value);
      return this;
    }
  }
}
