package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.lakehouse.core.internal.text.Names;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One column of a drafted contract.
 *
 * @param from its header or path
 * @param isCategory whether grouping by it tells something
 */
record DraftColumn(String name, String from, Typing typing, boolean isCategory) {
  private static final int WIDEST_ALIGNED = 28;

  boolean isCurrency() {
    return "currency".equals(typing.keys().get("parse"));
  }

  String type() {
    return typing.type();
  }

  DraftColumn with(String key, Object value) {
    return with(typing.with(key, value));
  }

  DraftColumn with(Typing other) {
    return new DraftColumn(name, from, other, isCategory);
  }

  /** Returns a second column from the same field. */
  DraftColumn beside(String suffix, Typing other, SafeNames names) {
    return new DraftColumn(names.take(name + suffix), from, other, false);
  }

  /**
   * Returns the line of a key. A time with nine decimals is told apart only by its text, which
   * comes last.
   */
  static String key(List<String> paths, List<DraftColumn> columns) {
    Map<String, String> names = new HashMap<>();
    columns.stream()
        .filter(column -> !column.isCurrency())
        .forEach(column -> names.put(column.from, column.name));
    return "key: " + YamlText.value(Lists.transform(paths, path -> names.getOrDefault(path, path)));
  }

  /**
   * Returns the lines of {@code columns}. The headers of {@code all} could be mistaken for each
   * other.
   */
  static String yaml(List<DraftColumn> columns, List<DraftColumn> all) {
    int longest = columns.stream().mapToInt(column -> column.name.length()).max().orElse(0);
    Multiset<String> headers =
        HashMultiset.create(
            all.stream().map(DraftColumn::from).distinct().map(Names::loose).toList());
    int width = Math.min(WIDEST_ALIGNED, longest);
    return YamlText.block(
        "columns",
        columns.stream().map(column -> column.line(width, headers)).collect(joining("\n")));
  }

  private String line(int width, Multiset<String> headers) {
    Map<String, Object> keys = new LinkedHashMap<>(Map.of("type", type()));
    if (!from.equals(name) && (!Names.loose(from).equals(name) || headers.count(name) > 1)) {
      keys.put("from", from);
    }
    keys.putAll(typing.keys());
    String note = typing.remark().map(text -> "  " + YamlText.comment(text)).orElse("");
    String value = keys.size() == 1 ? type() : YamlText.value(keys);
    return Strings.padEnd(name + ":", width + 1, ' ') + " " + value + note;
  }
}
