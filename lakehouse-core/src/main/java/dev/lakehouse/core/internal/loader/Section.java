package dev.lakehouse.core.internal.loader;

import static com.google.common.base.Preconditions.checkArgument;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.lakehouse.core.internal.loader.YamlNode.Field;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A mapping of the pipeline file that takes a fixed set of keys.
 *
 * @param shorthand the key whose value {@code whole} is, if that is a text
 */
record Section(
    Setting whole,
    String description,
    Optional<YamlNode.Mapping> mapping,
    List<String> keys,
    @Nullable String shorthand) {
  boolean takes(String key) {
    return keys.contains(key);
  }

  Setting get(String key) {
    checkArgument(keys.contains(key), "%s is not a key of %s", key, description);
    Field field = fields().get(key);
    if (field != null) {
      return whole.child(key, description, field);
    }
    return key.equals(shorthand)
        ? whole
        : new Setting(whole.mistakes(), key, description, whole.position(), null);
  }

  boolean has(String key) {
    return get(key).isPresent();
  }

  /** The ones among these keys that are given. */
  List<Setting> given(Iterable<String> some) {
    return Streams.stream(some).map(this::get).filter(Setting::isPresent).toList();
  }

  /** The mapping below a key, which messages name by that key. */
  Section section(String key, List<String> itsKeys) {
    return get(key).section(quote(key) + " of " + description, itsKeys);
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
    if (!setting.isPresent() && mapping.isPresent() && !isMisspelled(key)) {
      setting.report(
          description + " has no " + quote(key) + ". Add it, as in " + key + ": " + example);
    }
    return setting;
  }

  /** A hash of the other keys' values, whatever their order. */
  String digestWithout(Set<String> ignored, Function<Setting, String> canonical) {
    return CheckedSql.hash(
        given(Sets.difference(new TreeSet<>(keys), ignored)).stream()
            .map(setting -> setting.key() + "=" + canonical.apply(setting))
            .collect(joining(" ")));
  }

  void refuseUnknownKeys() {
    for (String key : Sets.filter(fields().keySet(), given -> !takes(given))) {
      Setting unknown = whole.child(key, description, requireNonNull(fields().get(key)));
      boolean cutAtComma =
          mapping.orElseThrow().inline()
              && unknown.value() instanceof YamlNode.Empty
              && !key.matches("[a-z_]+");
      String advice =
          cutAtComma
              ? "Inside { }, a comma ends a value: put quotes around the value before it."
              : Suggestions.among(key, keys);
      unknown.report("unknown key " + quote(key) + " in " + description + ". " + advice);
    }
  }

  private boolean isMisspelled(String key) {
    return fields().keySet().stream()
        .anyMatch(
            given ->
                !keys.contains(given) && Suggestions.close(given, keys).equals(Optional.of(key)));
  }

  ImmutableMap<String, Field> fields() {
    return mapping.map(YamlNode.Mapping::fields).orElse(ImmutableMap.of());
  }
}
