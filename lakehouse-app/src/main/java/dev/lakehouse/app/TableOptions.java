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
    return set("description", text);
  }

  public TableOptions tags(String... tags) {
    return set("tags", tags);
  }

  public TableOptions refresh(String spanOrNever) {
    return set("refresh", spanOrNever);
  }

  public TableOptions format(String format) {
    return set("format", format);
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
    chart.accept(new Chart().set("type", type));
    return this;
  }

  public TableOptions exportCsv(String file) {
    return set("export.csv", file);
  }

  public TableOptions exportJson(String file) {
    return set("export.json", file);
  }

  public TableOptions exportJdbc(String url, Consumer<JdbcExport> export) {
    export.accept(new JdbcExport().set("url", url));
    return this;
  }

  private TableOptions set(String path, Object value) {
    keys = keys.with(path, value);
    return this;
  }

  private TableOptions ofColumn(String column, String key, Object value) {
    keys = keys.with(List.of("columns", column, key), value);
    return this;
  }

  /** The keys of {@code expect}. */
  public final class Expect {
    private final String prefix;

    private Expect(String prefix) {
      this.prefix = prefix;
    }

    public Expect maxQuarantined(String shareOrRows) {
      return set("max_quarantined", shareOrRows);
    }

    public Expect minRows(long rows) {
      return set("min_rows", rows);
    }

    public Expect maxRows(long rows) {
      return set("max_rows", rows);
    }

    public Expect maxDrop(String shareOrRows) {
      return set("max_drop", shareOrRows);
    }

    public Expect unique(String... columns) {
      return set("unique", columns);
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

    private Expect set(String key, Object value) {
      keys = keys.with(prefix + key, value);
      return this;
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
      return set("partition_by", columns);
    }

    public Layout sortBy(String... columns) {
      return set("sort_by", columns);
    }

    public Layout clusterBy(String... columns) {
      return set("cluster_by", columns);
    }

    public Layout files(int count) {
      return set("files", count);
    }

    public Layout fileSize(String size) {
      return set("file_size", size);
    }

    public Layout rowGroupSize(String size) {
      return set("row_group_size", size);
    }

    public Layout compression(String codec) {
      return set("compression", codec);
    }

    public Layout deletionVectors(boolean usesThem) {
      return set("deletion_vectors", usesThem);
    }

    private Layout set(String key, Object value) {
      keys = keys.with("layout." + key, value);
      return this;
    }
  }

  /** The keys of {@code chart}. */
  public final class Chart {
    private Chart() {}

    public Chart title(String text) {
      return set("title", text);
    }

    public Chart x(String column) {
      return set("x", column);
    }

    public Chart y(String... columns) {
      return set("y", columns);
    }

    public Chart series(String column) {
      return set("series", column);
    }

    public Chart combine(String meanOrSum) {
      return set("combine", meanOrSum);
    }

    public Chart weight(String column) {
      return set("weight", column);
    }

    public Chart sort(String axis) {
      return set("sort", axis);
    }

    private Chart set(String key, Object value) {
      keys = keys.with("chart." + key, value);
      return this;
    }
  }

  /** The keys of an export to a database. */
  public final class JdbcExport {
    private JdbcExport() {}

    public JdbcExport table(String name) {
      return set("table", name);
    }

    public JdbcExport user(String name) {
      return set("user", name);
    }

    public JdbcExport password(String password) {
      return set("password", password);
    }

    public JdbcExport timeout(String span) {
      return set("timeout", span);
    }

    public JdbcExport overwrite() {
      return set("overwrite", true);
    }

    private JdbcExport set(String key, Object value) {
      keys = keys.with("export.jdbc." + key, value);
      return this;
    }
  }
}
