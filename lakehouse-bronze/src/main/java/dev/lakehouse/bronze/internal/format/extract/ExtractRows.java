package dev.lakehouse.bronze.internal.format.extract;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static dev.lakehouse.core.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Records;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.TreeRecords;
import dev.lakehouse.bronze.internal.format.Trees;
import dev.lakehouse.bronze.internal.format.json.JsonRecordParser;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Cells;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The rows of an extract of a table. A row's line is its number. A column is read as JSON where a
 * path leads into it.
 */
public final class ExtractRows extends Trees {
  private final ExtractLines lines;
  private final List<String> header;
  private final JsonRecordParser parser;
  private final boolean[] wanted;
  private final boolean[] entered;
  private final @Nullable String[] cells;
  private final long lineBefore;

  /** False if only whole columns are picked, which need no object. */
  private boolean makesObjects = true;

  /**
   * {@code paths} are all that will be looked up. One that ends in a dot asks for a column's
   * inside.
   */
  public ExtractRows(Stretch stretch, List<String> paths) throws IOException {
    header = stretch.header();
    parser = new JsonRecordParser(UTF_8, stretch.limits());
    wanted = new boolean[header.size()];
    entered = new boolean[header.size()];
    cells = new String[header.size()];
    Set<String> names = header.stream().map(Names::loose).collect(toImmutableSet());
    Set<String> loose = paths.stream().map(Names::loose).collect(toImmutableSet());
    for (int i = 0; i < cells.length; i++) {
      String name = Names.loose(header.get(i));
      entered[i] =
          loose.stream().anyMatch(path -> path.startsWith(name + ".") && !names.contains(path));
      wanted[i] = entered[i] || loose.contains(name);
    }
    lineBefore = stretch.start().line() - 1;
    lines = new ExtractLines(stretch.path(), stretch.start().offset(), stretch.end());
  }

  /**
   * The wanted fields, each by its position in the header or else by its paths. A whole column
   * keeps its text to the letter.
   */
  public Records pick(int[] positions, List<List<String>> paths) {
    IntPredicate isWhole = field -> positions[field] >= 0 && paths.get(field).size() == 1;
    makesObjects =
        IntStream.range(0, positions.length)
            .anyMatch(field -> !isWhole.test(field) && !paths.get(field).isEmpty());
    return new TreeRecords(this, paths) {
      @Override
      protected @Nullable Object find(int field) throws BrokenRecord {
        return isWhole.test(field) ? cells[positions[field]] : super.find(field);
      }

      @Override
      public boolean lacks(int index) {
        return positions[index] < 0 && super.lacks(index);
      }
    };
  }

  @Override
  public boolean next() throws IOException {
    if (!lines.nextRow()) {
      return false;
    }
    lines.read(wanted, cells);

    line = lineBefore + lines.rows();
    problem = null;
    object = makesObjects ? parse() : null;
    return true;
  }

  private @Nullable ObjectNode parse() {
    ObjectNode row = JsonNodeFactory.instance.objectNode();
    for (int i = 0; i < cells.length; i++) {
      String cell = cells[i];
      try {
        if (entered[i] && cell != null && !cell.isBlank()) {
          row.set(header.get(i), parser.parseValue(cell));
        } else if (wanted[i]) {
          row.set(header.get(i), Cells.json(cell));
        }
      } catch (BrokenRecord broken) {
        problem = "in " + quote(header.get(i)) + ", " + broken.getMessage();
        return null;
      }
    }
    return row;
  }

  @Override
  public String raw() {
    return lines.raw();
  }

  @Override
  public String text() {
    return lines.text();
  }

  @Override
  public Extent extent() {
    return lines.extent();
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }
}
