package dev.lakehouse.app;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Options that callers see as immutable: each method changes a copy. */
abstract class Options<T extends Options<T>> implements Cloneable {
  static List<String> plus(List<String> names, String... more) {
    return Stream.concat(names.stream(), List.of(more).stream()).toList();
  }

  @SuppressWarnings("unchecked") // T is this object's own class.
  final T with(Consumer<T> change) {
    try {
      T copy = (T) clone();
      change.accept(copy);
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
