package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.loader.YamlNode.Field;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A mapping of the pipeline file that takes a fixed set of keys: those that its loader asks for. So
 * a loader must ask for each of them, whatever the others say. Any other key is reported in the
 * end.
 */
final class Section {
  private static final Map<String, String> IN_DBT =
      Map.of(
          "materialized",
          "view",
          "not_null",
          "required",
          "accepted_values",
          "one_of",
          "relationships",
          "references",
          "unique_key",
          "key");

  private final Setting whole;
  private final String description;
  private final Optional<YamlNode.Mapping> mapping;
  private final String shorthand;
  private final Set<String> keys = new LinkedHashSet<>();

  /** An example for each key that it must have and lacks. */
  private final Map<String, String> missing = new LinkedHashMap<>();

  /** {@code shorthand} is the key whose value {@code whole} is, if that is a text; or empty. */
  Section(Setting whole, String description, String shorthand) {
    this.whole = whole;
    this.description = description;
    this.shorthand = whole.isText() ? shorthand : "";
    mapping = this.shorthand.isEmpty() ? whole.mapping() : Optional.empty();
    whole.mistakes().inTheEnd(this::checkKeys);
  }

  Setting whole() {
    return whole;
  }

  String description() {
    return description;
  }

  /** Takes a key that is read elsewhere, or not at all. */
  void allow(String key) {
    keys.add(key);
  }

  Setting get(String key) {
    allow(key);
    return key.equals(shorthand) ? whole : whole.at(key, description);
  }

  boolean has(String key) {
    return get(key).isPresent();
  }

  /** The ones among these keys that are given. */
  List<Setting> given(Iterable<String> some) {
    return Streams.stream(some).map(this::get).filter(Setting::isPresent).toList();
  }

  /** The mapping below a key, which messages name by that key. */
  Section section(String key) {
    return get(key).section(quote(key) + " of " + description);
  }

  /** The mapping below a key, which messages name as in "the layout of". */
  Section part(String key) {
    return get(key).section("the " + key + " of " + description);
  }

  /** The user's own names below a key, which messages name as in "the columns of". */
  ImmutableList<Setting> entries(String key) {
    return get(key).entries("the " + key + " of " + description);
  }

  void refuse(String key, String predicate) {
    get(key).refuse(predicate);
  }

  /** Refuses each of these keys that is given. */
  void refuseAny(Iterable<String> some, String predicate) {
    given(some).forEach(setting -> setting.refuse(predicate));
  }

  /** Refuses a key if the other is given too. */
  void refuseBeside(String key, String other, String predicate) {
    if (has(key) && has(other)) {
      refuse(key, predicate);
    }
  }

  /** Refuses a key unless the other is given too. */
  void refuseWithout(String key, String other, String predicate) {
    if (has(key) && !has(other)) {
      refuse(key, predicate);
    }
  }

  /** Like {@link #get}, and reports the key's absence with an example of it. */
  Setting require(String key, String example) {
    Setting setting = get(key);
    if (!setting.isPresent() && mapping.isPresent()) {
      missing.put(key, example);
    }
    return setting;
  }

  ImmutableMap<String, Field> fields() {
    return mapping.map(YamlNode.Mapping::fields).orElse(ImmutableMap.of());
  }

  private void checkKeys() {
    for (String key : Sets.difference(fields().keySet(), keys)) {
      Setting unknown = whole.at(key, description);
      boolean cutAtComma =
          mapping.orElseThrow().inline()
              && unknown.value() instanceof YamlNode.Empty
              && !key.matches("[a-z_]+");
      String advice =
          cutAtComma
              ? "Inside { }, a comma ends a value: put quotes around the value before it."
              : Optional.ofNullable(IN_DBT.get(key))
                  .filter(keys::contains)
                  .map(ours -> "What dbt calls that is " + quote(ours) + " here.")
                  .orElseGet(() -> Suggestions.among(key, keys));
      unknown.report("unknown key " + quote(key) + " in " + description + ". " + advice);
      // A key that is only misspelled is not missing too.
      Suggestions.close(key, keys).ifPresent(missing::remove);
    }
    missing.forEach(
        (key, example) ->
            whole.report(
                description + " has no " + quote(key) + ". Add it, as in " + key + ": " + example));
  }
}
