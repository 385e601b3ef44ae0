package dev.lakehouse.bronze.internal.scan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Strings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Picks the wanted values out of {@link Trees}. */
public final class TreeRecords implements Records {
  private final Trees trees;
  private final List<List<String>> wanted;
  private final List<@Nullable String> values = new ArrayList<>();
  private @Nullable String problem;

  /** {@code wanted} has the paths of each field, of which the first that a record has wins. */
  public TreeRecords(Trees trees, List<List<String>> wanted) {
    this.trees = trees;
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
        values.add(first(object, wanted.get(i)));
      }
    } catch (BrokenRecord broken) {
      problem = broken.getMessage();
    }
    return true;
  }

  @Override
  public long line() {
    return trees.line();
  }

  @Override
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public @Nullable UTF8String value(int index) {
    return problem == null ? UTF8String.fromString(Strings.emptyToNull(values.get(index))) : null;
  }

  @Override
  public UTF8String raw() {
    return UTF8String.fromString(trees.raw());
  }

  @Override
  public void close() throws IOException {
    trees.close();
  }

  private static @Nullable String first(ObjectNode object, List<String> paths) throws BrokenRecord {
    for (String path : paths) {
      JsonNode found = TreeValues.find(object, path);
      if (found != null) {
        return TreeValues.text(found);
      }
    }
    return null;
  }
}
