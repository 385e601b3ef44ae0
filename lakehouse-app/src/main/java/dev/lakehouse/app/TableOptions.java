package dev.lakehouse.app;

import dev.lakehouse.core.internal.loader.Keys;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What any table of a {@link Pipeline} can have beside its definition. Each method sets the
 * pipeline key of its name, and takes the values that a pipeline file does, such as "5%" or "1h".
 */
public final class TableOptions {
  private Keys keys;

  private TableOptions(Keys keys) {
    this.keys = keys;
  }

  /** The keys of a table with this definition and these options. */
  static Map<String, @Nullable Object> keysOf(Keys definition, Consumer<TableOptions> options) {
    TableOptions table = new TableOptions(definition);
    options.accept(table);
    return table.keys.map();
  }

  public TableOptions description(String text) {
    return set(this, "description", text);
  }

  public TableOptions tags(String... tags) {
    return set(this, "tags", tags);
  }

  public TableOptions refresh(String spanOrNever) {
    return set(this, "refresh", spanOrNever);
  }

  public TableOptions format(String format) {
    return set(this, "format", format);
  }

  /** {@code false} leaves the table out. */
  public TableOptions enabled(boolean isEnabled) {
    return set(this, "enabled", isEnabled);
  }

  /** Makes a query a view: it has no files, and its readers have its SQL inlined. */
  public TableOptions view() {
    return set(this, "view", true);
  }

  /** The columns that name a row of a gold table. They must be unique and not null. */
  public TableOptions key(String... columns) {
    return set(this, "key", columns);
  }

  /** Checks a column of a gold table. A row that fails blocks the run. */
  public TableOptions column(String name, Consumer<Checks> checks) {
    checks.accept(new Checks(name));
    return this;
  }

  /** Describes a column of a gold table. A silver table's columns are described in its contract. */
  public TableOptions description(String column, String text) {
    return ofColumn(column, "description", text);
  }

  /** Says whether a column of a gold table is sensitive, whatever it is made from. */
  public TableOptions sensitive(String column, boolean isSensitive) {
    return ofColumn(column, "sensitive", isSensitive);
  }

  /** Rules that block a run. */
  public TableOptions expect(Consumer<Expect> rules) {
    rules.accept(new Expect("expect."));
    return this;
  }

  /** Rules that only warn. */
  public TableOptions warn(Consumer<Expect> rules) {
    rules.accept(new Expect("expect.warn."));
    return this;
  }

  public TableOptions layout(Consumer<Layout> layout) {
    layout.accept(new Layout());
    return this;
  }

  /** A chart in the report, of the type "line" or "bar". */
  public TableOptions chart(String type, Consumer<Chart> chart) {
    chart.accept(set(new Chart(), "chart.type", type));
    return this;
  }

  public TableOptions exportCsv(String file) {
    return set(this, "export.csv", file);
  }

  public TableOptions exportJson(String file) {
    return set(this, "export.json", file);
  }

  public TableOptions exportJdbc(String url, Consumer<JdbcExport> export) {
    export.accept(set(new JdbcExport(), "export.jdbc.url", url));
    return this;
  }

  /** Returns {@code caller}, for the next call in its chain. */
  private <T> T set(T caller, String path, Object value) {
    keys = keys.with(path, value);
    return caller;
  }

  private TableOptions ofColumn(String column, String key, Object value) {
    keys = keys.with(List.of("columns", column, key), value);
    return this;
  }

  /**
   * The checks of a gold table's column. A bound is a number, a {@code java.time} value, or text
   * that reads as the column's type.
   */
  public final class Checks {
    private final String column;

    private Checks(String column) {
      this.column = column;
    }

    public Checks required() {
      return add("required", true);
    }

    public Checks min(Object bound) {
      return add("min", bound);
    }

    public Checks max(Object bound) {
      return add("max", bound);
    }

    public Checks matches(String regex) {
      return add("matches", regex);
    }

    public Checks oneOf(Object... values) {
      return add("one_of", values);
    }

    /** A column of a table or view, as in "stores.id". */
    public Checks references(String parent) {
      return add("references", parent);
    }

    private Checks add(String key, Object value) {
      ofColumn(column, key, value);
      return this;
    }
  }

  /** The keys of {@code expect}. */
  public final class Expect {
    private final String prefix;

    private Expect(String prefix) {
      this.prefix = prefix;
    }

    public Expect maxQuarantined(String shareOrRows) {
      return set(this, prefix + "max_quarantined", shareOrRows);
    }

    public Expect minRows(long rows) {
      return set(this, prefix + "min_rows", rows);
    }

    public Expect maxRows(long rows) {
      return set(this, prefix + "max_rows", rows);
    }

    public Expect maxDrop(String shareOrRows) {
      return set(this, prefix + "max_drop", shareOrRows);
    }

    public Expect unique(String... columns) {
      return set(this, prefix + "unique", columns);
    }

    public Expect maxNull(String column, String shareOrRows) {
      return add("max_null", column, shareOrRows);
    }

    public Expect maxAge(String column, String span) {
      return add("max_age", column, span);
    }

    /** An entry of {@code assert}: a condition on each row, or a query. */
    public Expect assertion(String name, String sql) {
      return add("assert", name, sql);
    }

    private Expect add(String key, String name, String value) {
      keys = keys.named(prefix + key, name, value);
      return this;
    }
  }

  /** The keys of {@code layout}. */
  public final class Layout {
    private Layout() {}

    public Layout partitionBy(String... columns) {
      return set(this, "layout.partition_by", columns);
    }

    public Layout sortBy(String... columns) {
      return set(this, "layout.sort_by", columns);
    }

    public Layout clusterBy(String... columns) {
      return set(this, "layout.cluster_by", columns);
    }

    public Layout files(int count) {
      return set(this, "layout.files", count);
    }

    public Layout fileSize(String size) {
      return set(this, "layout.file_size", size);
    }

    public Layout rowGroupSize(String size) {
      return set(this, "layout.row_group_size", size);
    }

    public Layout compression(String codec) {
      return set(this, "layout.compression", codec);
    }

    public Layout deletionVectors(boolean usesThem) {
      return set(this, "layout.deletion_vectors", usesThem);
    }
  }

  /** The keys of {@code chart}. */
  public final class Chart {
    private Chart() {}

    public Chart title(String text) {
      return set(this, "chart.title", text);
    }

    public Chart x(String column) {
      return set(this, "chart.x", column);
    }

    public Chart y(String... columns) {
      return set(this, "chart.y", columns);
    }

    public Chart series(String column) {
      return set(this, "chart.series", column);
    }

    public Chart combine(String meanOrSum) {
      return set(this, "chart.combine", meanOrSum);
    }

    public Chart weight(String column) {
      return set(this, "chart.weight", column);
    }

    public Chart sort(String axis) {
      return set(this, "chart.sort", axis);
    }
  }

  /** The keys of an export to a database. */
  public final class JdbcExport {
    private JdbcExport() {}

    public JdbcExport table(String name) {
      return set(this, "export.jdbc.table", name);
    }

    public JdbcExport user(String name) {
      return set(this, "export.jdbc.user", name);
    }

    public JdbcExport password(String password) {
      return set(this, "export.jdbc.password", password);
    }

    public JdbcExport timeout(String span) {
      return set(this, "export.jdbc.timeout", span);
    }

    public JdbcExport overwrite() {
      return set(this, "export.jdbc.overwrite", true);
    }
  }
}
