package dev.lakehouse.core.internal.loader;

import static com.google.common.base.Preconditions.checkArgument;
import static dev.lakehouse.core.internal.text.Words.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.internal.loader.YamlNode.Field;
import dev.lakehouse.core.internal.loader.YamlNode.Position;
import dev.lakehouse.core.internal.text.Suggestions;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** A mapping of the pipeline file that takes a fixed set of keys. */
final class Section {
  private final Mistakes mistakes;
  private final String description;
  private final Position position;
  private final Optional<YamlNode.Mapping> mapping;
  private final List<String> keys;

  Section(
      Mistakes mistakes,
      String description,
      Position position,
      Optional<YamlNode.Mapping> mapping,
      List<String> keys) {
    this.mistakes = mistakes;
    this.description = description;
    this.position = position;
    this.mapping = mapping;
    this.keys = keys;
  }

  String description() {
    return description;
  }

  boolean takes(String key) {
    return keys.contains(key);
  }

  Setting get(String key) {
    checkArgument(keys.contains(key), "%s is not a key of %s", key, description);
    Field field = fields().get(key);
    return field == null
        ? new Setting(mistakes, key, description, position, null)
        : new Setting(mistakes, key, description, field.keyPosition(), field.value());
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
    String text =
        keys.stream()
            .filter(key -> !ignored.contains(key))
            .sorted()
            .map(this::get)
            .filter(Setting::isPresent)
            .map(setting -> setting.key() + "=" + canonical.apply(setting))
            .collect(joining(" "));
    return Hashing.sha256().hashString(text, UTF_8).toString();
  }

  void refuseUnknownKeys() {
    fields()
        .forEach(
            (key, field) -> {
              if (!keys.contains(key)) {
                boolean cutAtComma =
                    mapping.orElseThrow().inline()
                        && field.value() instanceof YamlNode.Empty
                        && !key.matches("[a-z_]+");
                String advice =
                    cutAtComma
                        ? "Inside { }, a comma ends a value: put quotes around the value before it."
                        : Suggestions.among(key, keys);
                mistakes.add(
                    field.keyPosition(),
                    "unknown key " + quote(key) + " in " + description + ". " + advice);
              }
            });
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
