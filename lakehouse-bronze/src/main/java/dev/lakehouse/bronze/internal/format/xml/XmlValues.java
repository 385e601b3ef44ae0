package dev.lakehouse.bronze.internal.format.xml;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Sets;
import com.google.common.primitives.Ints;
import dev.lakehouse.bronze.internal.format.BrokenRecord;
import dev.lakehouse.bronze.internal.format.PathLookup;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Finds values in a record of XML, which does not say what could have been a list, or could have
 * had attributes. So what is asked for decides, and never the other records of the file.
 */
public final class XmlValues extends PathLookup {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private final List<Optional<DataType>> types;

  /** The record's elements that have attributes and nothing else. */
  private final Set<JsonNode> empty = Sets.newIdentityHashSet();

  XmlValues(List<Optional<DataType>> types) {
    this.types = types;
  }

  void clear() {
    empty.clear();
  }

  void noteEmpty(JsonNode element) {
    empty.add(element);
  }

  /** Whether a column gets only this element's text, so that its other parts need their own. */
  public boolean isAValue(JsonNode element) {
    return !element.isContainerNode() || element.has(XmlPaths.TEXT) || empty.contains(element);
  }

  @Override
  public @Nullable JsonNode findList(JsonNode node, String path) throws BrokenRecord {
    JsonNode found = find(node, path);
    if (found == null || found.isNull()) {
      return found;
    }
    ArrayNode elements = NODES.arrayNode();
    listOf(found).forEach(element -> elements.add(withParts(element)));
    return elements;
  }

  @Override
  public JsonNode valueOf(int field, String path, JsonNode found) throws BrokenRecord {
    DataType type = types.get(field).orElse(null);
    if (type == null) {
      return textOf(found);
    }
    if (found.isArray() && !(type instanceof ArrayType)) {
      throw new BrokenRecord(
          "the record has several "
              + Words.quote(path)
              + "; read them with \"explode\", or give the column an array type");
    }
    return as(type, found);
  }

  /** A path that leads through several elements gives an array of what they have. */
  @Override
  protected @Nullable JsonNode step(JsonNode node, String key) throws BrokenRecord {
    Integer position = Ints.tryParse(key);
    if (position != null) {
      return node.isArray() ? node.get(position) : position == 0 ? node : null;
    }
    if (node.isArray()) {
      ArrayNode all = NODES.arrayNode();
      for (JsonNode element : node) {
        JsonNode found = step(element, key);
        if (found != null) {
          listOf(found).forEach(all::add);
        }
      }
      return all.isEmpty() ? null : all.size() == 1 ? all.get(0) : all;
    }

    JsonNode found = super.step(withParts(node), key);
    return found == null && key.startsWith(XmlPaths.ATTRIBUTE)
        ? super.step(node, key.substring(1))
        : found;
  }

  private JsonNode as(DataType type, JsonNode node) throws BrokenRecord {
    if (node.isNull()) {
      return node;
    }
    if (type instanceof ArrayType array) {
      ArrayNode elements = NODES.arrayNode();
      for (JsonNode element : listOf(node)) {
        elements.add(as(array.elementType(), element));
      }
      return elements;
    }
    if (node.isArray() || !(type instanceof StructType || type instanceof MapType)) {
      return textOf(node);
    }
    ObjectNode fields = NODES.objectNode();
    for (Map.Entry<String, JsonNode> field : withParts(node).properties()) {
      Optional<DataType> wanted = typeOf(field.getKey(), type);
      fields.set(
          field.getKey(),
          wanted.isPresent() ? as(wanted.get(), field.getValue()) : field.getValue());
    }
    return fields;
  }

  private static Optional<DataType> typeOf(String key, DataType parent) {
    if (parent instanceof MapType map) {
      return Optional.of(map.valueType());
    }
    StructType struct = (StructType) parent;
    return Names.matching(key, List.of(struct.fieldNames())).stream()
        .findFirst()
        .map(name -> struct.apply(name).dataType());
  }

  private JsonNode textOf(JsonNode node) {
    return node.isObject() && isAValue(node)
        ? requireNonNullElse(node.get(XmlPaths.TEXT), NullNode.getInstance())
        : node;
  }

  private static JsonNode withParts(JsonNode element) {
    return element.isTextual() ? NODES.objectNode().set(XmlPaths.TEXT, element) : element;
  }

  private static Iterable<JsonNode> listOf(JsonNode node) {
    return node.isArray() ? node : List.of(node);
  }
}
