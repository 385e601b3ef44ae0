package dev.lakehouse.bronze.internal.detect;

import static java.util.Comparator.comparing;

import dev.lakehouse.bronze.internal.format.xml.XmlPaths;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.bronze.internal.unpack.Xml;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Which elements an XML document has at each path, to find the values of {@code records}. */
final class XmlOutline {
  private static final Pattern USUAL =
      Pattern.compile("(?i)(.*:)?(item|entry|row|record|doc|featureMember)");

  /** ADO, .NET and Access write one beside the records, and it can be larger than they are. */
  private static final Pattern SCHEMA = Pattern.compile("(xsd?|s):[Ss]chema");

  private final String name;
  private final Map<String, XmlOutline> children = new LinkedHashMap<>();
  private long size;
  private boolean repeats;
  private boolean hasAttributes;
  private boolean hasIdentity;

  private XmlOutline(String name) {
    this.name = name;
  }

  /**
   * Returns the paths that may hold the records, or none if the document is one record. What comes
   * before a fault is evidence all the same.
   */
  static List<String> recordPaths(Pass pass) throws IOException {
    ReadLimits limits = pass.options.limits();
    XmlOutline document = new XmlOutline("");
    try (Xml xml = pass.container.openXml(pass.file, limits)) {
      document.read(xml, new int[] {limits.columns()});
    } catch (UnreadableFile leftToDetection) {
      // It says why.
    }
    List<String> paths = new ArrayList<>();
    for (XmlOutline root : document.children.values()) {
      for (String below : root.lists("", limits)) {
        // A path that starts with the root's name is taken to start at the root.
        String path = below.substring(1);
        paths.add(
            XmlPaths.names(path.replaceFirst("\\..*", ""), root.name) ? root.name + below : path);
      }
    }
    return paths;
  }

  private void read(Xml xml, int[] pathsLeft) throws IOException {
    Set<String> seen = new HashSet<>();
    for (int depth = xml.depth(); xml.nextIn(depth); ) {
      if (!xml.isStart()) {
        continue;
      }
      if (!children.containsKey(xml.started()) && pathsLeft[0]-- == 0) {
        throw new UnreadableFile("it has too many paths.");
      }
      XmlOutline child = children.computeIfAbsent(xml.started(), XmlOutline::new);
      child.repeats |= !seen.add(child.name);
      xml.forEachAttribute(
          (attribute, value) -> {
            child.hasAttributes |= XmlPaths.isData(attribute);
            child.hasIdentity |= RecordPaths.IDENTITY.matcher(attribute).matches();
          });
      long start = xml.start();
      child.read(xml, pathsLeft);
      child.size += xml.end() - start;
    }
  }

  /** The outermost lists below this element, unless it is a record and they are its parts. */
  private List<String> lists(String path, ReadLimits limits) {
    children.keySet().removeIf(SCHEMA.asMatchPredicate());
    List<XmlOutline> parts =
        children.values().stream()
            .filter(child -> child.hasParts() && !child.name.contains("."))
            .toList();
    XmlOutline largest = parts.stream().max(comparing(child -> child.size)).orElse(null);
    List<String> itself = path.isEmpty() ? List.of() : List.of(path);
    if (largest == null) {
      return itself;
    }
    boolean isNamedAsAList = USUAL.matcher(largest.name).matches() || isListOf(largest);
    // What stands beside the records is not read, such as the date above a day's rates.
    boolean describesItsParts =
        hasIdentity()
            || (!path.isEmpty()
                && hasAttributes
                && largest.children.values().stream().noneMatch(XmlOutline::hasParts));
    if (describesItsParts && !isNamedAsAList && size < limits.recordSize() / 2) {
      return itself;
    }
    if (largest.repeats || isNamedAsAList) {
      return parts.stream()
          .filter(child -> child == largest || child.repeats)
          .map(child -> path + "." + child.name)
          .toList();
    }
    List<String> inner =
        parts.stream()
            .filter(child -> child == largest || child.holdsAList())
            .flatMap(child -> child.lists(path + "." + child.name, limits).stream())
            .toList();
    boolean hasOwnValues = parts.size() < children.size() || parts.size() > 1;
    return hasOwnValues && !largest.holdsAList() ? itself : inner;
  }

  private boolean holdsAList() {
    return children.values().stream()
        .anyMatch(
            child -> child.hasParts() && (child.repeats || isListOf(child) || child.holdsAList()));
  }

  private boolean isListOf(XmlOutline child) {
    return XmlPaths.isListOf(name, child.name);
  }

  private boolean hasParts() {
    return hasAttributes || !children.isEmpty();
  }

  private boolean hasIdentity() {
    return hasIdentity
        || children.values().stream()
            .anyMatch(
                child ->
                    child.children.isEmpty()
                        && !child.repeats
                        && RecordPaths.IDENTITY.matcher(child.name).matches());
  }
}
