package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How paths lead into records. A format that does not mark its arrays has a subclass. */
public class PathLookup {
  static final PathLookup AS_WRITTEN = new PathLookup();
  private static final Pattern INDEX = Pattern.compile("[0-9]{1,9}");

  /**
   * The value at a path such as {@code ts.$date} or {@code tags.0}, or null if there is none. A key
   * that holds dots itself is tried first.
   */
  public final @Nullable JsonNode find(JsonNode node, String path) throws BrokenRecord {
    JsonNode whole = step(node, path);
    for (int dot = path.indexOf('.'); whole == null && dot > 0; dot = path.indexOf('.', dot + 1)) {
      JsonNode parent = step(node, path.substring(0, dot));
      whole = parent == null ? null : find(parent, path.substring(dot + 1));
    }
    return whole;
  }

  /** What {@code explode} finds at a step of its path. */
  public @Nullable JsonNode findList(JsonNode node, String path) throws BrokenRecord {
    return find(node, path);
  }

  /** What a wanted field gets of the value at its path. */
  public JsonNode valueOf(int field, String path, JsonNode found) throws BrokenRecord {
    return found;
  }

  protected @Nullable JsonNode step(JsonNode node, String key) throws BrokenRecord {
    if (node.isArray()) {
      return INDEX.matcher(key).matches() ? node.get(Integer.parseInt(key)) : null;
    }
    JsonNode exact = node.get(key);
    if (exact != null) {
      return exact;
    }
    List<String> alike = Names.matching(key, ImmutableList.copyOf(node.fieldNames()));
    if (alike.size() > 1) {
      throw new BrokenRecord(
          "the record has several keys that "
              + Words.quote(key)
              + " could mean; spell one exactly in \"from\"");
    }
    return alike.isEmpty() ? null : node.get(alike.get(0));
  }
}
