package dev.lakehouse.bronze.internal.format.xml;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.format.Dialect;
import dev.lakehouse.bronze.internal.format.Extent;
import dev.lakehouse.bronze.internal.format.Stretch;
import dev.lakehouse.bronze.internal.format.Trees;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.DataType;

/**
 * The records of an XML file. An element becomes an object of its attributes and children, with its
 * text under {@link XmlPaths#TEXT}. One that has only text is that text, and one that comes several
 * times is an array. Landing counts with this class and tasks read with it, so the two agree.
 */
public final class XmlTrees extends Trees {
  /** Takes the place of erased records, which may have been the root, or all of a list. */
  public static final String ERASED = "lakehouse-erased";

  /** An element that holds text beside its children has their text too, so some is held again. */
  private static final int MOST_COPIES = 4;

  private final Xml xml;
  private final ReadLimits limits;
  private final List<String> steps;
  private final XmlValues values;
  private final StringBuilder text = new StringBuilder();

  /** How many of the steps lead to the element at hand. */
  private int matched;

  private long copied;
  private boolean sawParent;
  private boolean sawOthers;
  private boolean sawErased;

  private Extent extent = Extent.ofBytes(0, 0);

  /** {@code types} has the type of each wanted field, where it is known. */
  public XmlTrees(Stretch stretch, List<Optional<DataType>> types) throws IOException {
    limits = stretch.limits();
    values = new XmlValues(types);
    Dialect.Wrapper wrapper = stretch.dialect().wrapper();
    steps =
        wrapper == null
            ? new ArrayList<>()
            : Lists.newArrayList(Splitter.on('.').split(wrapper.path()));
    xml = stretch.container().openXml(stretch.path(), limits);
  }

  @Override
  public boolean next() throws IOException {
    while (xml.next()) {
      if (xml.isEnd()) {
        matched = Math.min(matched, xml.depth() - 1);
      } else if (xml.started().equals(ERASED)) {
        sawErased = true;
      } else if (xml.isStart() && startsARecord()) {
        readRecord();
        return true;
      }
    }
    return false;
  }

  /** After the last record: whether some were erased. */
  public boolean sawErased() {
    return sawErased;
  }

  /**
   * After the last record: whether the element that would hold the records is there, with nothing
   * else that could be one.
   */
  public boolean sawAnEmptyList() {
    return sawParent && !sawOthers;
  }

  /** Its offsets count characters. */
  @Override
  public Extent extent() {
    return extent;
  }

  @Override
  public XmlValues lookup() {
    return values;
  }

  @Override
  public void close() throws IOException {
    xml.close();
  }

  private boolean startsARecord() {
    String name = xml.started();
    if (xml.depth() == 1 && (steps.isEmpty() || !XmlPaths.names(steps.get(0), name))) {
      steps.add(0, name);
    }
    if (xml.depth() == matched + 1 && XmlPaths.names(steps.get(matched), name)) {
      matched++;
    }
    if (matched == steps.size() - 1) {
      sawParent = true;
      // Any child of the root counts, or an error document would pass for one without records.
      sawOthers |= xml.depth() > matched + (matched == 1 ? 0 : 1);
    }
    return matched == steps.size();
  }

  private void readRecord() throws IOException {
    xml.hold();
    line = xml.line();
    long start = xml.start();
    text.setLength(0);
    copied = 0;
    values.clear();
    JsonNode element = read();
    object = element instanceof ObjectNode parts ? parts : JsonNodeFactory.instance.objectNode();
    if (element.isTextual()) {
      object.set(XmlPaths.TEXT, element);
    }
    extent = Extent.ofBytes(start, xml.end() - start);
    if (extent.length() > limits.recordSize()) {
      throw Xml.tooLong(limits.recordSize());
    }
    matched--;
  }

  private JsonNode read() throws IOException {
    ObjectNode element = JsonNodeFactory.instance.objectNode();
    xml.forEachAttribute(
        (name, value) -> {
          if (XmlPaths.isData(name)) {
            element.put(name, value);
          }
        });
    Set<String> attributes = Sets.newHashSet(element.fieldNames());
    int start = text.length();
    boolean hasText = false;
    boolean hasChildren = false;
    for (int depth = xml.depth(); xml.nextIn(depth); ) {
      if (xml.started().equals(ERASED)) {
        xml.skip();
      } else if (xml.isStart()) {
        hasChildren = true;
        String name = xml.started();
        if (attributes.remove(name)) {
          element.set(XmlPaths.ATTRIBUTE + name, element.remove(name));
        }
        add(element, name, read());
      } else {
        String piece = xml.text();
        hasText |= !piece.isBlank();
        text.append(piece);
      }
    }
    if (hasText) {
      copied += text.length() - start;
      if (copied > (long) MOST_COPIES * limits.recordSize()) {
        throw Xml.tooLong(limits.recordSize());
      }
      TextNode own = TextNode.valueOf(text.substring(start).strip());
      if (element.isEmpty()) {
        return own;
      }
      element.set(XmlPaths.TEXT, own);
    } else if (element.isEmpty()) {
      return NullNode.getInstance();
    } else if (!hasChildren) {
      values.noteEmpty(element);
    }
    return element;
  }

  private static void add(ObjectNode parent, String name, JsonNode child) {
    JsonNode earlier = parent.get(name);
    if (earlier == null) {
      parent.set(name, child);
    } else if (earlier instanceof ArrayNode list) {
      list.add(child);
    } else {
      parent.putArray(name).add(earlier).add(child);
    }
  }
}
