package dev.lakehouse.bronze.internal.format;

import com.fasterxml.jackson.databind.JsonNode;
import org.jspecify.annotations.Nullable;

/** How paths lead into the records of a format. */
public interface PathLookup {
  /** For the formats that say of each value whether it is an array. */
  PathLookup AS_WRITTEN = new PathLookup() {};

  /** The value at a path, or null if there is none. */
  default @Nullable JsonNode find(JsonNode node, String path) throws BrokenRecord {
    return TreeValues.find(node, path);
  }

  /** What {@code explode} finds at a step of its path. */
  default @Nullable JsonNode findList(JsonNode node, String path) throws BrokenRecord {
    return find(node, path);
  }

  /** What a wanted field gets of the value at its path. */
  default JsonNode valueOf(int field, String path, JsonNode found) throws BrokenRecord {
    return found;
  }
}
