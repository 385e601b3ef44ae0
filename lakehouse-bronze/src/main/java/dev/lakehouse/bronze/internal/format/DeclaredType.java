package dev.lakehouse.bronze.internal.format;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.sql.SqlTypes;
import dev.lakehouse.core.internal.text.Names;
import dev.lakehouse.core.text.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The type that a source's schema gives a value. It knows the contract's type that holds every such
 * value.
 *
 * @param name a contract's simple type, that of a constant here, or array, map or struct
 * @param parts a struct's fields, an array's element, or a map's key and value
 */
public record DeclaredType(String name, Map<String, DeclaredType> parts) {
  public static final DeclaredType TEXT = of("string");

  /** Numbers without a fixed scale, or with more digits than Spark's decimals have. */
  public static final DeclaredType ANY_NUMBER = of("number");

  private static final String NANOS = "(9)";

  private static final List<String> WHOLE = List.of("byte", "short", "int", "long");
  private static final List<Integer> WHOLE_DIGITS = List.of(3, 5, 10, 19);

  public static DeclaredType of(String name) {
    return new DeclaredType(name, Map.of());
  }

  public static DeclaredType of(DataType type) {
    if (type instanceof ArrayType array) {
      return array(of(array.elementType()));
    }
    if (type instanceof MapType map) {
      return map(of(map.keyType()), of(map.valueType()));
    }
    if (type instanceof StructType struct) {
      return struct(List.of(struct.fields()), StructField::name, field -> of(field.dataType()));
    }
    return SqlTypes.isStorable(type) ? of(type.typeName().replace("integer", "int")) : TEXT;
  }

  public static DeclaredType decimal(int digits, int scale) {
    int places = Math.max(0, scale);
    long all = Math.max(0L, (long) digits - scale) + places;
    return digits < 1 || all > DecimalType.MAX_PRECISION()
        ? ANY_NUMBER
        : of("decimal(" + all + "," + places + ")");
  }

  public static DeclaredType timestamp(boolean hasZone, boolean hasNanos) {
    return of((hasZone ? "timestamp" : "timestamp_ntz") + (hasNanos ? NANOS : ""));
  }

  public static DeclaredType array(DeclaredType element) {
    return new DeclaredType("array", Map.of("element", element));
  }

  /** A key that is bytes, or nested, is read as its text. */
  public static DeclaredType map(DeclaredType key, DeclaredType value) {
    boolean isSimple = key.parts.isEmpty() && !key.name.equals("binary");
    return new DeclaredType("map", ImmutableMap.of("key", isSimple ? key : TEXT, "value", value));
  }

  public static <T> DeclaredType struct(
      Iterable<T> fields, Function<T, String> name, Function<T, DeclaredType> type) {
    Map<String, DeclaredType> parts = new LinkedHashMap<>();
    fields.forEach(field -> parts.put(name.apply(field), type.apply(field)));
    return new DeclaredType("struct", parts);
  }

  /** The type that holds the values of both. */
  public DeclaredType and(DeclaredType other) {
    if (name.equals(other.name)) {
      Map<String, DeclaredType> both = new LinkedHashMap<>(parts);
      other.parts.forEach((key, part) -> both.merge(key, part, DeclaredType::and));
      return new DeclaredType(name, both);
    }

    if (WHOLE.contains(name) && WHOLE.contains(other.name)) {
      return WHOLE.indexOf(name) > WHOLE.indexOf(other.name) ? this : other;
    }
    if (name.replace(NANOS, "").equals(other.name.replace(NANOS, ""))) {
      return hasNanos() ? this : other;
    }
    if (asDecimal().isPresent() && other.asDecimal().isPresent()) {
      DecimalType one = asDecimal().get();
      DecimalType two = other.asDecimal().get();
      int scale = Math.max(one.scale(), two.scale());
      return decimal(
          scale + Math.max(one.precision() - one.scale(), two.precision() - two.scale()), scale);
    }
    return Set.of("byte", "short", "int", "float", "double").containsAll(List.of(name, other.name))
        ? of("double")
        : TEXT;
  }

  /** Whether it is a time with nine decimals, of which a timestamp holds six. */
  public boolean hasNanos() {
    return name.endsWith(NANOS);
  }

  /** The contract's type. Unless it {@link #hasNanos}, that drops nothing. */
  public String column() {
    return hasNanos() ? name.replace(NANOS, "") : exact();
  }

  /** What a draft should say beside the {@link #column}. */
  public Optional<String> remark() {
    return equals(ANY_NUMBER)
        ? Optional.of("numbers of any size, which a decimal type would round")
        : Optional.of("if these bytes are text, set type: string")
            .filter(any -> name.equals("binary"));
  }

  private String exact() {
    return switch (name) {
      case "array", "map" ->
          parts.values().stream().map(DeclaredType::exact).collect(joining(",", name + "<", ">"));
      case "struct" ->
          hasStorableFields()
              ? parts.entrySet().stream()
                  .map(part -> inSql(part.getKey()) + ":" + part.getValue().exact())
                  .collect(joining(",", "struct<", ">"))
              : TEXT.name;
      default -> hasNanos() || equals(ANY_NUMBER) ? TEXT.name : name;
    };
  }

  private boolean hasStorableFields() {
    return !parts.isEmpty()
        && parts.keySet().stream()
                .filter(key -> SqlTypes.isStorableName(key) && key.equals(Words.printable(key)))
                .map(Names::loose)
                .distinct()
                .count()
            == parts.size();
  }

  private static String inSql(String field) {
    return field.matches("[A-Za-z_]\\w*") ? field : SqlTypes.identifier(field);
  }

  private Optional<DecimalType> asDecimal() {
    return WHOLE.contains(name)
        ? Optional.of(new DecimalType(WHOLE_DIGITS.get(WHOLE.indexOf(name)), 0))
        : SqlTypes.usual(name).filter(DecimalType.class::isInstance).map(DecimalType.class::cast);
  }
}
