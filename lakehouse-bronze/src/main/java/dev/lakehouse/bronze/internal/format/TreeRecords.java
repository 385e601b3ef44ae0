package dev.lakehouse.bronze.internal.format;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ContainerNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.google.common.base.Strings;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Picks the wanted values out of {@link Trees}, with a row for each record. */
public class TreeRecords implements Records {
  final Trees trees;

  /** Interned, as the keys of records are, so that a lookup compares no text. */
  private final String[][] wanted;

  /** Each value is a text or a tree. */
  final @Nullable Object[] values;

  private @Nullable String problem;

  /** {@code wanted} has the paths of each field, of which the first that a record has wins. */
  public TreeRecords(Trees trees, List<List<String>> wanted) {
    this.trees = trees;
    this.wanted =
        wanted.stream()
            .map(paths -> paths.stream().map(String::intern).toArray(String[]::new))
            .toArray(String[][]::new);
    values = new Object[wanted.size()];
  }

  @Override
  public final boolean next() throws IOException {
    if (!nextRow()) {
      return false;
    }
    problem = trees.problem();
    try {
      for (int i = 0; i < values.length; i++) {
        values[i] = problem == null ? find(i) : null;
      }
    } catch (BrokenRecord broken) {
      problem = broken.getMessage();
    }
    return true;
  }

  boolean nextRow() throws IOException {
    return trees.next();
  }

  /** Returns a wanted field of a sound row. */
  protected @Nullable Object find(int field) throws BrokenRecord {
    for (String path : wanted[field]) {
      JsonNode found = trees.lookup().find(requireNonNull(trees.object()), path);
      if (found != null) {
        return trees.lookup().valueOf(field, path, found);
      }
    }
    return null;
  }

  @Override
  public final long line() {
    return trees.line();
  }

  @Override
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public final @Nullable UTF8String value(int index) {
    return problem == null
        ? UTF8String.fromString(Strings.emptyToNull(textOf(values[index])))
        : null;
  }

  @Override
  public final @Nullable Object value(int index, DataType type) {
    Object value = problem == null ? values[index] : null;
    Object stored = value instanceof JsonNode tree ? StoredValue.as(tree, type) : null;
    if (stored != null) {
      return stored;
    }
    if ((value instanceof StoredValue || value instanceof ContainerNode)
        && type.existsRecursively(
            part -> part instanceof BinaryType || part instanceof TimestampType)) {
      value = StoredValue.spelledFor(type, (JsonNode) value);
    }
    return UTF8String.fromString(textOf(value));
  }

  @Override
  public final @Nullable JsonNode tree(int index) {
    return problem == null && values[index] instanceof JsonNode tree ? tree : null;
  }

  @Override
  public boolean lacks(int index) {
    return values[index] == null
        && Stream.of(wanted[index]).noneMatch(path -> isBelowNull(trees.object(), path));
  }

  @Override
  public UTF8String raw() {
    return UTF8String.fromString(trees.raw());
  }

  @Override
  public final String text() {
    return trees.text();
  }

  @Override
  public final Extent extent() {
    return trees.extent();
  }

  @Override
  public final void close() throws IOException {
    trees.close();
  }

  /** Whether a path leads through a null, which makes null of all that is below it. */
  static boolean isBelowNull(@Nullable JsonNode node, String path) {
    try {
      for (int dot = path.indexOf('.'); node != null && dot > 0; dot = path.indexOf('.', dot + 1)) {
        if (PathLookup.AS_WRITTEN.find(node, path.substring(0, dot)) instanceof NullNode) {
          return true;
        }
      }
      return false;
    } catch (BrokenRecord ambiguous) {
      return false;
    }
  }

  private static @Nullable String textOf(@Nullable Object value) {
    return value instanceof JsonNode tree ? TreeValues.text(tree) : (String) value;
  }
}
