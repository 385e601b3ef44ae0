package dev.lakehouse.core.internal.loader;

import dev.lakehouse.core.internal.store.Stores;
import java.util.Map;

/**
 * What the caller gives to a pipeline file.
 *
 * @param vars the values of {@code --var}
 */
public record Surroundings(
    Map<String, String> environment, Map<String, String> vars, Stores stores) {
  public static Surroundings of(Map<String, String> environment) {
    return new Surroundings(environment, Map.of(), Stores.standard());
  }
}
