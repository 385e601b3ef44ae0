package dev.lakehouse.app.internal.describing;

import dev.lakehouse.app.result.TableDescription.Column;
import dev.lakehouse.app.result.TableDescription.Hidden;
import dev.lakehouse.app.result.TableDescription.RedactedRows;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Search;
import dev.lakehouse.core.internal.table.files.DataFile;
import dev.lakehouse.core.internal.table.files.TableFiles;
import dev.lakehouse.core.internal.table.reading.TableRows;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Reads some of a table's data files without Spark, and hides the sensitive values. */
record RedactedFiles(ShownRun run, String table, Set<String> flags, TableFiles files)
    implements RedactedRows {
  @Override
  public List<Column> columns() {
    return Stream.of(files.schema().fields()).map(this::columnOf).toList();
  }

  private Column columnOf(StructField field) {
    String name = field.name();
    boolean isHidden = run.redaction().hides(table, name);
    return new Column(name, field.dataType().simpleString(), isHidden, flags.contains(name));
  }

  @Override
  public RedactedRows sample(long rows) {
    List<DataFile> shuffled = new ArrayList<>(files.files());
    Collections.shuffle(shuffled, new Random(1));
    int taken = 0;
    for (long found = 0; taken < shuffled.size() && found < rows; taken++) {
      found += shuffled.get(taken).rows();
    }
    return new RedactedFiles(run, table, flags, files.with(shuffled.subList(0, taken)));
  }

  /** The files' paths and statistics hold values. */
  @Override
  public String toString() {
    return table;
  }

  @Override
  public long count() {
    return files.rows();
  }

  @Override
  public void forEach(List<String> columns, long limit, Consumer<List<@Nullable Object>> action) {
    Search search = Search.all(TableRows.kinds(files)).select(columns);
    List<Boolean> hidden =
        search.shown().stream().map(column -> run.redaction().hides(table, column)).toList();
    run.read(
        table,
        () -> {
          long given = 0;
          try (Rows rows = TableRows.of(files, search)) {
            for (List<@Nullable Object> row;
                given < limit && (row = rows.next()) != null;
                given++) {
              List<@Nullable Object> shown = new ArrayList<>(row.size());
              for (int i = 0; i < row.size(); i++) {
                shown.add(hidden.get(i) && row.get(i) != null ? Hidden.VALUE : row.get(i));
              }
              action.accept(shown);
            }
          }
          return given;
        });
  }
}
