package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.external.JavaCode;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;

/**
 * A part of a pipeline that is put together in Java, as the keys that a file would have. It goes
 * through the file's loader, so that both mean the same and report the same mistakes.
 */
public record Keys(Map<String, @Nullable Object> map) {
  public static final Keys NONE = new Keys(Map.of());

  private static final Splitter DOTS = Splitter.on('.');

  /** Stands in for the values of a name that was given twice. */
  private static final Object TWICE = new Object();

  /** Sets the key at a path such as {@code layout.sort_by}. An array becomes a list. */
  public Keys with(String path, @Nullable Object value) {
    return with(DOTS.splitToList(path), value);
  }

  public Keys with(List<String> path, @Nullable Object value) {
    return at(path, old -> value instanceof Object[] items ? Arrays.asList(items.clone()) : value);
  }

  /** Sets a key whose value is one text or a list of them, and is commonly one. */
  public Keys withTexts(String path, String... texts) {
    return with(path, texts.length == 1 ? texts[0] : texts);
  }

  /** Adds one of the user's own names to the mapping at a path. */
  public Keys named(String path, String name, @Nullable Object value) {
    return at(
        DOTS.splitToList(path), old -> put(old, name, earlier -> earlier == null ? value : TWICE));
  }

  @Override
  public String toString() {
    // A value may be a password.
    return map.keySet().toString();
  }

  private Keys at(List<String> path, UnaryOperator<@Nullable Object> change) {
    int last = path.size() - 1;
    return last == 0
        ? new Keys(put(map, path.get(0), change))
        : at(path.subList(0, last), old -> put(old, path.get(last), change));
  }

  private static Map<String, @Nullable Object> put(
      @Nullable Object mapping, String key, UnaryOperator<@Nullable Object> change) {
    Map<String, @Nullable Object> copy = new LinkedHashMap<>();
    if (mapping instanceof Map<?, ?> old) {
      old.forEach((name, value) -> copy.put(String.valueOf(name), value));
    }
    copy.put(key, change.apply(copy.get(key)));
    return Collections.unmodifiableMap(copy);
  }

  /** The document. Each source and table has a place of its own, which its mistakes name. */
  Setting given(String key) {
    Mistakes mistakes = new Mistakes(null);
    return Setting.of(node(map, YamlNode.NOWHERE, "", mistakes), key, "the call", mistakes);
  }

  private static YamlNode node(
      @Nullable Object value, YamlNode.Position at, String key, Mistakes mistakes) {
    if (value instanceof Map<?, ?> mapping) {
      boolean holdsTables = at.equals(YamlNode.NOWHERE) && ProjectFiles.SECTIONS.contains(key);
      ImmutableMap.Builder<String, YamlNode.Field> fields = ImmutableMap.builder();
      mapping.forEach(
          (given, inner) -> {
            String name = String.valueOf(given);
            YamlNode.Position place = holdsTables ? mistakes.placeFor(name) : at;
            fields.put(name, new YamlNode.Field(place, node(inner, place, name, mistakes)));
          });
      return new YamlNode.Mapping(at, fields.buildOrThrow(), false);
    }
    if (value instanceof List<?> list) {
      return new YamlNode.Sequence(
          at, list.stream().map(item -> node(item, at, key, mistakes)).collect(toImmutableList()));
    }
    if (value instanceof JavaCode code) {
      return new YamlNode.Code(at, code);
    }
    if (TWICE.equals(value)) {
      mistakes.add(at, quote(key) + " is given twice. Remove or rename one.");
      return new YamlNode.Empty(at, true);
    }
    return value == null
        ? new YamlNode.Empty(at, false)
        : new YamlNode.Text(
            at,
            value.toString(),
            value.toString(),
            value instanceof String ? ScalarStyle.DOUBLE_QUOTED : ScalarStyle.PLAIN);
  }
}
