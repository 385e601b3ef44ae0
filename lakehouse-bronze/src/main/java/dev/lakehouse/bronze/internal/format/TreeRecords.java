package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Picks the wanted values out of {@link Trees}. */
public final class TreeRecords extends PickedRecords {

  private final List<List<String>> wanted;

  /** {@code wanted} has the paths of each field, of which the first that a record has wins. */
  public TreeRecords(Trees trees, List<List<String>> wanted) {
    super(trees);
    this.wanted = wanted;
  }

  @Override
  public boolean next() throws IOException {
    if (!trees.next()) {
      return false;
    }
    problem = trees.problem();
    values.clear();
    ObjectNode object = trees.object();
    try {
      for (int i = 0; object != null && i < wanted.size(); i++) {
        values.add(valueOf(object, i));
      }
    } catch (BrokenRecord broken) {
      problem = broken.getMessage();
    }
    return true;
  }

  @Override
  public boolean lacks(int index) {
    return values.get(index) == null
        && wanted.get(index).stream().noneMatch(path -> isBelowNull(trees.object(), path));
  }

  @Override
  public UTF8String raw() {
    return UTF8String.fromString(trees.raw());
  }

  private @Nullable JsonNode valueOf(ObjectNode object, int field) throws BrokenRecord {
    for (String path : wanted.get(field)) {
      JsonNode found = trees.lookup().find(object, path);
      if (found != null) {
        return trees.lookup().valueOf(field, path, found);
      }
    }
    return null;
  }

  public static @Nullable JsonNode first(ObjectNode object, List<String> paths)
      throws BrokenRecord {
    for (String path : paths) {
      JsonNode found = TreeValues.find(object, path);
      if (found != null) {
        return found;
      }
    }
    return null;
  }
}
