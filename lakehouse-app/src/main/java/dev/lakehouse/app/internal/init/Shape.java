package dev.lakehouse.app.internal.init;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.CharMatcher;
import com.google.common.primitives.Longs;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.bronze.internal.format.TreeValues;
import dev.lakehouse.bronze.internal.format.xml.XmlPaths;
import dev.lakehouse.bronze.internal.read.BronzeFile;
import dev.lakehouse.bronze.internal.read.DeclaredTypes;
import dev.lakehouse.bronze.internal.read.RecordCursor;
import dev.lakehouse.bronze.internal.read.SourceScan;
import dev.lakehouse.bronze.internal.read.WantedColumn;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.pipeline.Debezium;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a source's records hold at one path, and below it. */
final class Shape {
  /** How MongoDB's exports name a value's type. */
  private static final Map<String, String> WRAPPERS =
      Map.ofEntries(
          Map.entry("$date", "timestamp"),
          Map.entry("$numberInt", "int"),
          Map.entry("$numberLong", "long"),
          Map.entry("$numberDouble", "double"),
          Map.entry("$numberDecimal", DeclaredType.ANY_NUMBER.name()));

  /** A date, a number or an address, which no one would name a field. */
  private static final Pattern DATA_KEY = Pattern.compile("[0-9].*|.+@.+");

  private static final Pattern MAP_NAME = Pattern.compile("(?i)(.*\\.)?(labels|tags|annotations)");

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int DEEPEST = 4;

  /**
   * An object with more values than this is more likely a map than a record, and stays JSON text.
   */
  private static final int MOST_PATHS = 50;

  /** An element is a table's row, and can be wider. */
  private static final int MOST_KEYS = 500;

  private final Map<String, Shape> fields = new LinkedHashMap<>();
  private final Set<String> scalars = new TreeSet<>();
  private @Nullable Shape elements;
  private @Nullable DeclaredType declared;
  private boolean hasObjects;

  /** Whether an element of XML has come twice in one parent. */
  private boolean repeats;

  /** How many values it has had, and how many of those were objects with a key. */
  private long values;

  private long objects;

  /** The shape of all records. Each of its fields is a column of the source. */
  static Shape of(List<BronzeFile> files) throws IOException {
    Shape record = new Shape();
    if (files.stream().allMatch(BronzeFile::isXml)) {
      for (BronzeFile file : files) {
        try (RecordCursor rows = RecordCursor.over(file)) {
          while (rows.next()) {
            record.addXml(JSON.readTree(rows.record().text()));
          }
        }
      }
      return record.withLists("", /* isRow= */ true);
    }
    Map<String, DeclaredType> types = DeclaredTypes.of(files);
    List<WantedColumn> untyped = new ArrayList<>();
    for (WantedColumn key : SourceScan.view(files).columns()) {
      if (!record.field(key.from().get(0)).declare(types.get(key.from().get(0)))) {
        untyped.add(key);
      }
    }
    List<BronzeFile> trees = files.stream().filter(BronzeFile::hasPaths).toList();
    try (RecordCursor rows = SourceScan.of(trees, untyped).cursor()) {
      while (!untyped.isEmpty() && rows.next()) {
        for (int i = 0; i < untyped.size(); i++) {
          record.field(untyped.get(i).from().get(0)).add(rows.record().tree(i));
        }
      }
    }
    return record;
  }

  /** Whether it is an array whose elements are the rows of a table. */
  boolean isTable() {
    return elements != null
        && !elements.fields.isEmpty()
        && elements.fields.size() <= MOST_KEYS
        && !elements.fields.containsKey("");
  }

  /** Whether such a table has all that it holds. */
  boolean isOnlyATable() {
    return isTable()
        && scalars.isEmpty()
        && !hasObjects
        && elements().scalars.isEmpty()
        && elements().elements == null;
  }

  Shape elements() {
    return requireNonNull(elements);
  }

  /** Whether all its values are strings, or numbers that only a string keeps. */
  boolean hasOnlyStrings() {
    return scalars.equals(Set.of("string"));
  }

  /** What its schema says; or else the type of an array of plain values. */
  Optional<DeclaredType> type() {
    if (declared != null
        || elements == null
        || hasObjects
        || !scalars.isEmpty()
        || elements.hasObjects) {
      return Optional.ofNullable(declared);
    }
    return elements.scalars.isEmpty() || elements.elements != null
        ? elements.type().map(DeclaredType::array)
        : Optional.of(DeclaredType.array(common(elements.scalars)));
  }

  /** The values and arrays of an object with this shape, by their paths in it. */
  Map<String, Shape> columns() {
    Map<String, Shape> columns = new LinkedHashMap<>();
    fields.forEach(
        (key, field) -> {
          Map<String, Shape> parts = new LinkedHashMap<>();
          boolean splits =
              field.flatten(key, 0, parts)
                  && parts.size() <= MOST_PATHS
                  && parts.keySet().stream()
                      .noneMatch(path -> !path.equals(key) && fields.containsKey(path));
          columns.putAll(splits && !parts.isEmpty() ? parts : Map.of(key, field));
        });
    return columns;
  }

  /** Returns false if two values have one path, as "a.b" beside a "b" in "a" does. */
  private boolean flatten(String path, int depth, Map<String, Shape> into) {
    if (isMap(path)) {
      Set<String> types = new TreeSet<>();
      fields
          .values()
          .forEach(field -> types.addAll(field.isPlain() ? field.scalars : Set.of("string")));
      declared = DeclaredType.map(DeclaredType.TEXT, common(types));
      return into.put(path, this) == null;
    }
    boolean isCut =
        hasObjects && (depth == DEEPEST || fields.size() > MOST_KEYS || fields.containsKey(""));
    if ((isCut || !scalars.isEmpty() || elements != null) && into.put(path, this) != null) {
      return false;
    }
    return isCut
        || fields.keySet().stream()
            .allMatch(key -> field(key).flatten(path + "." + key, depth + 1, into));
  }

  /**
   * Whether the keys of its objects are data, so that later records will bring others: by its name,
   * by theirs, or because none is in most of the objects.
   */
  private boolean isMap(String path) {
    return objects > 0
        && scalars.isEmpty()
        && elements == null
        && fields.size() <= MOST_KEYS
        && fields.keySet().stream().noneMatch(key -> key.startsWith("$"))
        && ((MAP_NAME.matcher(path).matches() && fields.values().stream().allMatch(Shape::isPlain))
            || fields.keySet().stream().allMatch(DATA_KEY.asMatchPredicate())
            || fields.values().stream().allMatch(field -> 2 * field.values <= objects));
  }

  private boolean isPlain() {
    return !hasObjects && elements == null;
  }

  private Shape field(String key) {
    return fields.computeIfAbsent(key, any -> new Shape());
  }

  private boolean declare(@Nullable DeclaredType type) {
    declared = type;
    if (type == null) {
      return false;
    }
    switch (type.name()) {
      case "struct" -> type.parts().forEach((key, part) -> hasObjects = field(key).declare(part));
      case "array" -> {
        elements = new Shape();
        elements.declare(type.parts().get("element"));
      }
      default -> scalars.add(type.name());
    }
    return true;
  }

  private void add(@Nullable JsonNode value) {
    values++;
    if (value == null || value.isNull() || Debezium.PLACEHOLDER.equals(value.textValue())) {
      return;
    }
    if (value.isObject()) {
      hasObjects = true;
      objects += value.isEmpty() ? 0 : 1;
      for (Map.Entry<String, JsonNode> field : value.properties()) {
        if (WRAPPERS.containsKey(field.getKey())) {
          field(field.getKey()).declare(DeclaredType.of(WRAPPERS.get(field.getKey())));
        } else if (fields.size() <= MOST_KEYS) {
          field(field.getKey()).add(field.getValue());
        }
      }
    } else if (value.isArray()) {
      elements = requireNonNullElseGet(elements, Shape::new);
      value.forEach(elements::add);
    } else {

      scalars.add(value.isTextual() ? "string" : typeOf(String.valueOf(TreeValues.text(value))));
    }
  }

  private void addXml(JsonNode value) {
    repeats |= value.isArray();
    if (value.isArray()) {
      value.forEach(this::addXml);
    } else if (value.isTextual() || value.has(XmlPaths.TEXT)) {
      scalars.add("string");
    }
    for (Map.Entry<String, JsonNode> part : value.properties()) {
      if (!part.getKey().equals(XmlPaths.TEXT)) {
        hasObjects = true;
        field(part.getKey()).addXml(part.getValue());
      }
    }
  }

  /** Makes an array of each element of XML that comes twice anywhere, or stands in a list. */
  private Shape withLists(String name, boolean isRow) {
    Map<String, Shape> parts = new LinkedHashMap<>(fields);
    fields.clear();
    if (isRow && (hasObjects || name.isEmpty()) && scalars.remove("string")) {
      field(XmlPaths.TEXT).scalars.add("string");
    } else if (!hasObjects) {
      scalars.add("string");
    }
    parts.forEach(
        (key, part) -> {
          if (part.repeats || XmlPaths.isListOf(name, key)) {
            field(key).elements = part.withLists(key, /* isRow= */ true);
          } else {
            fields.put(key, part.withLists(key, /* isRow= */ false));
          }
        });
    return this;
  }

  /** The type that holds plain values of these {@link #typeOf types}. */
  private static DeclaredType common(Set<String> types) {
    return types.stream()
        .map(DeclaredType::of)
        .reduce(DeclaredType::and)
        .map(type -> type.name().equals("int") ? DeclaredType.of("long") : type)
        .orElse(DeclaredType.TEXT);
  }

  /**
   * An int fits a double too, and a long may not. Neither keeps NaN, or a number of more digits.
   */
  private static String typeOf(String literal) {
    if (literal.equals("true") || literal.equals("false")) {
      return "boolean";
    }
    boolean fitsADouble = AmountGuess.EXACT_DOUBLES.tryRead(literal, Notation.TYPED).isPresent();
    if (Longs.tryParse(literal) != null) {
      return fitsADouble ? "int" : "long";
    }
    return fitsADouble && CharMatcher.anyOf(".eE").matchesAnyOf(literal) ? "double" : "string";
  }
}
