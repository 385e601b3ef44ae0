package dev.lakehouse.core.internal.loader;

import static com.google.common.collect.ImmutableList.toImmutableList;
import static dev.lakehouse.core.text.Words.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.core.internal.loader.YamlNode.Position;
import dev.lakehouse.core.internal.text.Suggestions;
import dev.lakehouse.core.text.Sizes;
import dev.lakehouse.core.text.Spans;
import dev.lakehouse.core.text.Words;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One key of the pipeline file, present or not. Each accessor reports a value of the wrong shape
 * and then acts as if the key were absent, so that loading goes on.
 *
 * @param owner what holds the key, as in {@code table "products"}
 */
record Setting(
    Mistakes mistakes, String key, String owner, Position position, @Nullable YamlNode value) {
  /** A whole document. */
  static Setting of(YamlNode root, String key, String owner, Mistakes mistakes) {
    return new Setting(mistakes, key, owner, root.position(), root);
  }

  boolean isPresent() {
    return value != null;
  }

  boolean isText() {
    return value instanceof YamlNode.Text;
  }

  /** Returns a key of this mapping, present or not. {@code itsOwner} names the mapping. */
  Setting at(String inner, String itsOwner) {
    YamlNode.Field field =
        value instanceof YamlNode.Mapping mapping ? mapping.fields().get(inner) : null;
    return field == null
        ? new Setting(mistakes, inner, itsOwner, position, null)
        : new Setting(mistakes, inner, itsOwner, field.keyPosition(), field.value());
  }

  /** Whether it is a mapping with this key. */
  boolean has(String inner) {
    return at(inner, owner).isPresent();
  }

  /** Returns the text of a key in this mapping, or nothing. It reports no mistake. */
  String textAt(String inner) {
    return at(inner, owner).value instanceof YamlNode.Text text ? text.value() : "";
  }

  ConfigLocation location() {
    return new ConfigLocation(this);
  }

  /** The folder that a path here starts from: that of its own file. */
  Path folderOr(Path ofThePipeline) {
    return position.file() == null
        ? ofThePipeline
        : requireNonNull(position.file().toAbsolutePath().normalize().getParent());
  }

  /** The file and the line. */
  String place() {
    return mistakes.placeOf(position);
  }

  Optional<YamlNode> node() {
    return Optional.ofNullable(value);
  }

  /** The items of a list. */
  ImmutableList<Setting> items(String description) {
    if (value instanceof YamlNode.Sequence list) {
      return list.items().stream()
          .map(item -> of(item, key, description, mistakes))
          .collect(toImmutableList());
    }
    wrongShape("a list. Start each item with \"- \".");
    return ImmutableList.of();
  }

  /** Returns this key, as if the file did not have it. */
  Setting absent() {
    return new Setting(mistakes, key, owner, position, null);
  }

  boolean isList() {
    return value instanceof YamlNode.Sequence;
  }

  void report(String message) {
    mistakes.add(position, message);
  }

  /** Reports a sentence that starts with this key and its owner. */
  void refuse(String predicate) {
    report(quote(key) + " in " + owner + " " + predicate);
  }

  /** Text that differs whenever the value does. */
  String canonical() {
    return value == null ? "" : value.canonical();
  }

  Optional<String> text() {
    if (value instanceof YamlNode.Text text) {
      return Optional.of(text.value());
    }
    wrongShape(
        "a single value. Put quotes around text that starts with a bracket or holds \": \".");
    return Optional.empty();
  }

  /** One value or a list of them. */
  ImmutableList<String> texts() {
    if (value instanceof YamlNode.Sequence list) {
      if (list.items().isEmpty()) {
        refuse("is an empty list. Give it a value, or remove the key.");
      }
      return list.items().stream()
          .flatMap(item -> of(item, key, owner, mistakes).text().stream())
          .collect(toImmutableList());
    }
    return text().map(ImmutableList::of).orElse(ImmutableList.of());
  }

  /** What a parser makes of the text. Where that is nothing, the complaint about it is reported. */
  <T> Optional<T> parsed(Function<String, Optional<T>> parser, UnaryOperator<String> complaint) {
    Optional<String> given = text();
    Optional<T> parsed = given.flatMap(parser);
    if (given.isPresent() && parsed.isEmpty()) {
      refuse(complaint.apply(given.get()));
    }
    return parsed;
  }

  /** The text, if it has this form. */
  Optional<String> matching(String regex, UnaryOperator<String> complaint) {
    return parsed(text -> Optional.of(text).filter(any -> text.matches(regex)), complaint);
  }

  /** The complaint that quotes a text, and gives this advice. */
  static UnaryOperator<String> cannotBe(String advice) {
    return text -> "cannot be " + quote(text) + ". " + advice;
  }

  /** A value that was read from this key, unless it is wrong, which is then reported. */
  <T> Optional<T> unless(Optional<T> read, Predicate<T> isWrong, String complaint) {
    read.filter(isWrong).ifPresent(wrong -> refuse(complaint));
    return read.filter(isWrong.negate());
  }

  Optional<Boolean> flag() {
    return choice("true", "false").map(Boolean::parseBoolean);
  }

  boolean flag(boolean fallback) {
    return flag().orElse(fallback);
  }

  Optional<String> choice(String... choices) {
    return parsed(
        text -> Arrays.stream(choices).filter(text::equalsIgnoreCase).findFirst(),
        text -> cannotBe(Suggestions.among(text, List.of(choices))).apply(text));
  }

  /** Returns one of the constants, which are written in lower case. */
  <E extends Enum<E>> Optional<E> choice(Class<E> type) {
    return choice(
            Stream.of(type.getEnumConstants())
                .map(each -> each.name().toLowerCase(Locale.ROOT))
                .toArray(String[]::new))
        .map(name -> Enum.valueOf(type, name.toUpperCase(Locale.ROOT)));
  }

  /** Whether the key chooses {@code other}, and not its default. */
  boolean chooses(String usual, String other) {
    return choice(usual, other).filter(other::equals).isPresent();
  }

  Optional<Long> wholeNumber() {
    return matching(
            "[0-9]{1,18}", text -> "must be a whole number, 0 or more, not " + quote(text) + ".")
        .map(Long::parseLong);
  }

  /** A whole number from 1 to {@code most}. */
  Optional<Integer> count(int most) {
    Optional<Long> number = unless(wholeNumber(), given -> given < 1, "must be 1 or more.");
    return unless(number, given -> given > most, "must be at most " + Words.number(most) + ".")
        .map(Long::intValue);
  }

  Optional<Duration> span() {
    return parsed(Spans::parse, cannotBe("Give a length of time such as 30m, 12h or 7d."));
  }

  Optional<Long> size() {
    return parsed(
        Sizes::parse, text -> "must be a size such as 64MB or 2GB, not " + quote(text) + ".");
  }

  /** A mapping with a fixed set of keys. Any other key is reported. */
  Section section(String description) {
    return new Section(this, description, "");
  }

  /**
   * The spelling that some names have for one that this key gives. {@code complaint} says what any
   * other is.
   */
  Optional<String> nameAmong(String given, Collection<String> names, String complaint) {
    Optional<String> name = names.stream().filter(given::equalsIgnoreCase).findFirst();
    if (name.isEmpty()) {
      refuse(
          "names "
              + quote(given)
              + ", which is "
              + complaint
              + ". "
              + Suggestions.among(given, names));
    }
    return name;
  }

  /** What a reader makes of each of the {@link #entries}, by name. */
  <T> ImmutableMap<String, T> byName(String description, Function<Setting, Optional<T>> reader) {
    ImmutableMap.Builder<String, T> values = ImmutableMap.builder();
    entries(description)
        .forEach(entry -> reader.apply(entry).ifPresent(read -> values.put(entry.key, read)));
    return values.buildOrThrow();
  }

  /** A mapping whose keys are the user's own names. */
  ImmutableList<Setting> entries(String description) {
    return mapping().stream()
        .flatMap(mapping -> mapping.fields().keySet().stream())
        .map(name -> at(name, description))
        .collect(toImmutableList());
  }

  Optional<YamlNode.Mapping> mapping() {
    if (value instanceof YamlNode.Mapping mapping) {
      if (mapping.fields().isEmpty()) {
        refuse("is empty. Give it keys, or remove it.");
        return Optional.empty();
      }
      return Optional.of(mapping);
    }
    wrongShape("a mapping. Write \"key: value\" lines indented below it.");
    return Optional.empty();
  }

  private void wrongShape(String expected) {
    if (value instanceof YamlNode.Empty empty) {
      if (!empty.reported()) {
        refuse("has no value. Give it one, or remove the key.");
      }
    } else if (value != null) {
      refuse("must be " + expected);
    }
  }
}
