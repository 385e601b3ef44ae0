package dev.lakehouse.core.internal.external;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.external.ClockCalls.Methods;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.xbean.asm9.Type;
import org.jspecify.annotations.Nullable;

/** An object of the user's that a pipeline calls: a transform, a function or a reader. */
public record JavaCode(Object instance) implements Serializable {
  private static final int DEEPEST = 20;

  /** Java's own types whose text says all about them. */
  private static final Pattern VALUES =
      Pattern.compile(
          "java\\.(lang\\.(String|Character|Boolean|Byte|Short|Integer|Long|Float|Double)|math\\.\\w+"
              + "|time\\.(Local\\w+|Instant|Duration|Period|Year\\w*|Zone\\w+|Offset\\w+)|util\\.(UUID|Locale))");

  /** The order of these collections means nothing, and can differ from one JVM to the next. */
  private static final Pattern UNORDERED =
      Pattern.compile("java\\.util\\.(Hash(Set|Map)|ImmutableCollections\\$(Set|Map).*)");

  private static final class Unseen extends Exception {
    private static final long serialVersionUID = 1L;
  }

  /** The name of its class, or of the class that has the lambda. */
  public String name() {
    return owner().getName();
  }

  /**
   * Changes with its code and, if all its fields are final and hold values, with its components.
   */
  public String hash() {
    String text = description(new ArrayList<>()).orElseGet(() -> "unseen " + CodeHash.of(owner()));
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }

  /** Returns what a table that calls it under this name depends on, beyond the {@link #hash}. */
  public Externals externals(String name) {
    List<Methods> code = new ArrayList<>();
    if (description(code).isEmpty()) {
      return Externals.ofOpaque(name);
    }
    return Externals.reading(
        ClockCalls.areReachedFrom(code, owner()) ? Externals.Clock.TIME : Externals.Clock.NONE);
  }

  /** A component may be a password. */
  @Override
  public String toString() {
    return name();
  }

  private Class<?> owner() {
    return instance.getClass().isHidden() ? instance.getClass().getNestHost() : instance.getClass();
  }

  /** Empty if a part cannot be seen. It adds the methods that the parts can run to {@code code}. */
  private Optional<String> description(List<Methods> code) {
    try {
      return Optional.of(describe(instance, 0, code));
    } catch (Unseen unseen) {
      return Optional.empty();
    }
  }

  private static String describe(@Nullable Object value, int depth, List<Methods> code)
      throws Unseen {
    if (value == null) {
      return "null";
    }
    Class<?> type = value.getClass();
    if (depth > DEEPEST) {
      throw new Unseen();
    }
    if (VALUES.matcher(type.getName()).matches()) {
      return type.getSimpleName() + value.toString().length() + ":" + value;
    }
    if (value instanceof Enum<?> constant) {
      code.add(new Methods(Type.getInternalName(type), ""));
      return constant.name() + " of " + constant.getDeclaringClass().getName() + CodeHash.of(type);
    }
    List<String> parts = new ArrayList<>();
    for (Object part : partsOf(value, code)) {
      parts.add(describe(part, depth + 1, code));
    }
    if (UNORDERED.matcher(type.getName()).matches()) {
      Collections.sort(parts);
    }
    return parts.toString();
  }

  private static List<@Nullable Object> partsOf(Object value, List<Methods> code) throws Unseen {
    Class<?> type = value.getClass();
    List<@Nullable Object> parts = new ArrayList<>();
    if (type.isArray()) {
      IntStream.range(0, Array.getLength(value)).forEach(i -> parts.add(Array.get(value, i)));
    } else if (!type.getName().matches("(javax?|jdk|sun|scala|com\\.google|org\\.apache)\\..*")) {
      try {
        return type.isHidden() ? partsOfLambda(value, code) : fieldsOf(value, code);
      } catch (ReflectiveOperationException | InaccessibleObjectException closed) {
        throw new Unseen();
      }
    } else if (value instanceof Collection<?> items) {
      parts.addAll(items);
    } else if (value instanceof Map<?, ?> map) {
      map.forEach((key, item) -> parts.add(Arrays.asList(key, item)));
    } else if (value instanceof Optional<?> optional) {
      optional.ifPresent(parts::add);
    } else {
      throw new Unseen();
    }
    return parts;
  }

  private static List<@Nullable Object> fieldsOf(Object value, List<Methods> code)
      throws Unseen, IllegalAccessException {
    code.add(new Methods(Type.getInternalName(value.getClass()), ""));
    List<@Nullable Object> parts = new ArrayList<>(List.of(CodeHash.of(value.getClass())));
    for (Class<?> type = value.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())) {
          if (!Modifier.isFinal(field.getModifiers())) {
            throw new Unseen();
          }
          field.setAccessible(true);
          parts.add(field.get(value));
        }
      }
    }
    return parts;
  }

  /** Only a serializable lambda says which method it runs, and what it has captured. */
  private static List<@Nullable Object> partsOfLambda(Object value, List<Methods> code)
      throws ReflectiveOperationException {
    Method replace = value.getClass().getDeclaredMethod("writeReplace");
    replace.setAccessible(true);
    SerializedLambda lambda = (SerializedLambda) replace.invoke(value);
    code.add(
        new Methods(
            lambda.getImplClass(), lambda.getImplMethodName() + lambda.getImplMethodSignature()));
    List<@Nullable Object> parts =
        new ArrayList<>(
            List.of(
                CodeHash.of(value.getClass().getNestHost()),
                lambda.getImplClass(),
                lambda.getImplMethodName(),
                lambda.getImplMethodSignature()));
    IntStream.range(0, lambda.getCapturedArgCount())
        .forEach(i -> parts.add(lambda.getCapturedArg(i)));
    return parts;
  }
}
