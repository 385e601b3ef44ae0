package dev.lakehouse.core.internal.table.reading;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import dev.lakehouse.core.Rows;
import dev.lakehouse.core.internal.rows.Condition;
import dev.lakehouse.core.internal.rows.OrcReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.io.sarg.PredicateLeaf;
import org.apache.hadoop.hive.ql.io.sarg.SearchArgument;
import org.apache.hadoop.hive.ql.io.sarg.SearchArgumentFactory;
import org.apache.orc.Reader;
import org.apache.orc.TypeDescription;
import org.jspecify.annotations.Nullable;

/**
 * Some columns of one of a table's ORC files. It skips the stripes and row groups that hold no
 * wanted row, but not single rows.
 */
final class OrcFileRows implements Rows {
  private final List<String> columns;
  private final TypeDescription schema;
  private final int[] positions;
  private final OrcReader rows;

  OrcFileRows(Path file, List<String> columns, List<Condition> conditions) throws IOException {
    this.columns = columns;
    Reader reader = OrcReader.open(file);
    schema = reader.getSchema();
    positions = columns.stream().mapToInt(schema.getFieldNames()::indexOf).toArray();
    rows =
        new OrcReader(
            reader,
            reader.options().searchArgument(search(conditions), new String[0]),
            columns::contains,
            OrcFileRows::cell);
  }

  @Override
  public List<String> columns() {
    return columns;
  }

  @Override
  public @Nullable List<@Nullable Object> next() throws IOException {
    return rows.next() ? Arrays.stream(positions).mapToObj(rows::value).toList() : null;
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }

  private static Object cell(TypeDescription type, Object value) {
    return switch (type.getCategory()) {
      case STRING -> new String((byte[]) value, UTF_8);
      // It was written by a JVM in UTC.
      case TIMESTAMP -> ((LocalDateTime) value).toInstant(ZoneOffset.UTC);
      case BYTE -> ((Long) value).byteValue();
      case SHORT -> ((Long) value).shortValue();
      case INT -> ((Long) value).intValue();
      default -> value;
    };
  }

  /**
   * Only for whole numbers and for equal text: ORC orders text in one way when it writes and in
   * another when it reads.
   */
  private SearchArgument search(List<Condition> conditions) {
    SearchArgument.Builder all =
        SearchArgumentFactory.newBuilder(new Configuration(false))
            .startAnd()
            .literal(SearchArgument.TruthValue.YES);
    for (Condition condition : conditions) {
      if (condition.nulls() || !condition.column().matches("[A-Za-z_]\\w*")) {
        continue;
      }
      TypeDescription.Category category = schema.findSubtype(condition.column()).getCategory();
      Object from = condition.from();
      Object to = condition.to();
      if (category == TypeDescription.Category.LONG || category == TypeDescription.Category.INT) {
        all.between(
            condition.column(),
            PredicateLeaf.Type.LONG,
            from == null ? Long.MIN_VALUE : ParquetFileRows.asLong(from),
            to == null ? Long.MAX_VALUE : ParquetFileRows.asLong(to));
      } else if (category == TypeDescription.Category.STRING
          && from instanceof String text
          && text.equals(to)
          && CharMatcher.ascii().matchesAllOf(text)) {
        all.equals(condition.column(), PredicateLeaf.Type.STRING, text);
      }
    }
    return all.end().build();
  }
}
