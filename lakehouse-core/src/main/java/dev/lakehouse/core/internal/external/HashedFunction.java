package dev.lakehouse.core.internal.external;

import java.lang.reflect.Field;
import java.util.Optional;

/** A Spark function of ours that knows which code it runs, unlike one that a session registers. */
public interface HashedFunction {
  Externals externals();

  /** The function itself, or the one that Spark has wrapped in a lambda for its Java API. */
  static Optional<HashedFunction> behind(Object function) {
    Field[] captured = function.getClass().getDeclaredFields();
    try {
      Object inner =
          function.getClass().getName().startsWith("org.apache.spark.")
                  && captured.length == 1
                  && captured[0].trySetAccessible()
              ? captured[0].get(function)
              : function;
      return inner instanceof HashedFunction ours ? Optional.of(ours) : Optional.empty();
    } catch (IllegalAccessException impossible) {
      throw new AssertionError(impossible);
    }
  }
}
