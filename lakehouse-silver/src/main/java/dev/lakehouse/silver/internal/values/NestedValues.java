package dev.lakehouse.silver.internal.values;

import static com.google.common.base.Preconditions.checkArgument;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.lakehouse.core.internal.notation.Cell;
import dev.lakehouse.core.internal.notation.Notation;
import dev.lakehouse.core.internal.spark.SparkValues;
import dev.lakehouse.core.internal.text.Names;
import java.io.IOException;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Reads JSON text as an array, a map or a struct. A struct's fields match keys as columns do, and
 * one that is absent is null.
 *
 * @param zone that of the times inside which name none
 * @param isExact whether a value that would lose a digit or a key is refused
 */
public record NestedValues(DataType type, @Nullable ZoneId zone, boolean isExact)
    implements ValueReader {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
          .build();

  /** One cell while it is read, with the remarks on its values. */
  private record Source(String text, Notation notation, List<String> remarks) {}

  /** Throws an {@link IllegalArgumentException} if a type inside cannot be read. */
  public NestedValues {
    requireReadable(type);
    checkArgument(
        zone == null || type.existsRecursively(Times::isTime),
        "\"timezone\" is for dates and timestamps. Remove it, or change the type.");
  }

  public static boolean isNested(DataType type) {
    return type instanceof ArrayType || type instanceof MapType || type instanceof StructType;
  }

  @Override
  public Object read(String text, Notation notation) throws Unreadable {
    try (JsonParser json = JSON.createParser(text)) {
      json.nextToken();
      Source source = new Source(text, notation, new ArrayList<>());
      Object value = read(json, type, source);
      if (value == null || json.nextToken() != null) {
        throw misfit();
      }
      return source.remarks().isEmpty() ? value : new Remarked(value, source.remarks().get(0));
    } catch (IOException e) {
      throw misfit();
    }
  }

  private static void requireReadable(DataType type) {
    if (type instanceof ArrayType array) {
      requireReadable(array.elementType());
    } else if (type instanceof MapType map) {
      ValueReaders.of(map.keyType());
      requireReadable(map.valueType());
    } else if (type instanceof StructType struct) {
      Arrays.stream(struct.fields()).forEach(field -> requireReadable(field.dataType()));
    } else {
      ValueReaders.of(type);
    }
  }

  private @Nullable Object read(JsonParser json, DataType wanted, Source source)
      throws IOException, Unreadable {
    JsonToken token = json.currentToken();
    if (token == JsonToken.VALUE_NULL) {
      return null;
    }
    if (token == JsonToken.START_ARRAY && wanted instanceof ArrayType array) {
      List<@Nullable Object> elements = new ArrayList<>();
      while (json.nextToken() != JsonToken.END_ARRAY) {
        elements.add(read(json, array.elementType(), source));
      }
      return SparkValues.array(elements.toArray());
    }
    if (token == JsonToken.START_OBJECT && wanted instanceof MapType map) {
      return map(json, map, source);
    }
    if (token == JsonToken.START_OBJECT && wanted instanceof StructType struct) {
      return struct(json, struct, source);
    }
    if (token != null && token.isStructStart() && wanted.equals(DataTypes.StringType)) {
      int start = (int) json.currentTokenLocation().getCharOffset();
      json.skipChildren();
      return UTF8String.fromString(
          source.text().substring(start, (int) json.currentLocation().getCharOffset()));
    }
    if (token == null || !token.isScalarValue() || isNested(wanted)) {
      throw misfit();
    }
    return simple(json.getText(), wanted, inner(source.notation(), token.isNumeric()), source);
  }

  private Object map(JsonParser json, MapType map, Source source) throws IOException, Unreadable {
    Map<Object, @Nullable Object> entries = new LinkedHashMap<>();
    for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
      Object key =
          simple(name, map.keyType(), inner(source.notation(), /* isNumber= */ true), source);
      if (key == null || entries.containsKey(key)) {
        throw new Unreadable("has a key that is empty, or comes twice");
      }
      json.nextToken();
      entries.put(key, read(json, map.valueType(), source));
    }
    return SparkValues.map(entries.keySet().toArray(), entries.values().toArray());
  }

  private Object struct(JsonParser json, StructType struct, Source source)
      throws IOException, Unreadable {
    List<String> names = List.of(struct.fieldNames());
    @Nullable Object[] fields = new Object[names.size()];
    Set<String> found = new HashSet<>();
    boolean hasOthers = false;
    for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
      json.nextToken();
      List<String> meant = Names.matching(key, names);
      if (meant.isEmpty()) {
        if (isExact && json.currentToken() != JsonToken.VALUE_NULL) {
          throw Unreadable.inexact("has a key", struct);
        }
        hasOthers = true;
        json.skipChildren();
      } else if (found.add(meant.get(0))) {
        int index = names.indexOf(meant.get(0));
        fields[index] = read(json, struct.fields()[index].dataType(), source);
      } else {
        throw new Unreadable("has several keys that one field could mean");
      }
    }
    if (hasOthers && found.isEmpty()) {
      throw new Unreadable("has an object with none of the fields of " + struct.simpleString());
    }
    return SparkValues.row(fields);
  }

  private static Notation inner(Notation whole, boolean isNumber) {
    return whole.equals(Notation.DECLARED) ? whole : isNumber ? Notation.TYPED : Notation.UNSEEN;
  }

  private @Nullable Object simple(String cell, DataType wanted, Notation notation, Source source)
      throws Unreadable {
    if (wanted.equals(DataTypes.StringType)) {
      return UTF8String.fromString(cell);
    }
    if (wanted.equals(DataTypes.BinaryType)) {
      return ValueReaders.of(wanted).read(cell);
    }
    String text = Cell.strip(cell);
    if (text.isEmpty() || Cell.meansMissing(text)) {
      return null;
    }
    try {
      Object value =
          (Times.isTime(wanted)
                  ? new Times(wanted, null, zone, null, isExact)
                  : ValueReaders.of(wanted, isExact))
              .read(text, notation);
      if (value instanceof Remarked remarked) {
        source.remarks().add(remarked.remark());
      }
      return Remarked.valueOf(value);
    } catch (Unreadable e) {
      throw new Unreadable("holds a value that " + e.predicate());
    }
  }

  private Unreadable misfit() {
    return new Unreadable("is not JSON of the type " + type.catalogString());
  }
}
