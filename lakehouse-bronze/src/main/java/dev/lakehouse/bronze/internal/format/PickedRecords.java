package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ContainerNode;
import com.google.common.base.Strings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Records whose values are picked out of {@link Trees}, one row at a time. */
public abstract class PickedRecords implements Records {
  public final Trees trees;

  /** Each is a text or a tree. */
  public final List<@Nullable Object> values = new ArrayList<>();

  public @Nullable String problem;

  public PickedRecords(Trees trees) {
    this.trees = trees;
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
        ? UTF8String.fromString(Strings.emptyToNull(textOf(values.get(index))))
        : null;
  }

  @Override
  public final @Nullable Object value(int index, DataType type) {
    Object value = problem == null ? values.get(index) : null;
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
    return problem == null && values.get(index) instanceof JsonNode tree ? tree : null;
  }

  /** Whether a path leads through a null, which makes null of all that is below it. */
  public static boolean isBelowNull(@Nullable JsonNode node, String path) {
    try {
      for (int dot = path.indexOf('.'); node != null && dot > 0; dot = path.indexOf('.', dot + 1)) {
        JsonNode parent = TreeValues.find(node, path.substring(0, dot));
        if (parent != null && parent.isNull()) {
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
}
