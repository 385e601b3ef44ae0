package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.scan.DeclaredType;
import dev.lakehouse.core.internal.text.Names;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One column of a drafted contract.
 *
 * @param from its header or path
 * @param remark the comment beside it
 * @param isCategory whether grouping by it tells something
 */
record DraftColumn(
    String name, String from, Typing typing, Optional<String> remark, boolean isCategory) {
  private static final int WIDEST_ALIGNED = 28;

  /** Returns the columns that keep every value of a declared type. */
  static List<DraftColumn> declared(
      String name,
      String from,
      DeclaredType type,
      boolean isKey,
      boolean isCategory,
      SafeNames names) {
    // A key cannot be binary, and its Base64 tells rows apart as well.
    DeclaredType held = isKey && type.name().equals("binary") ? DeclaredType.TEXT : type;
    DraftColumn column =
        new DraftColumn(names.take(name), from, Typing.of(held, from), held.remark(), isCategory);
    return type.hasNanos() ? column.withAllDecimals(names) : List.of(column);
  }

  /** Returns this timestamp, and its text beside it. */
  List<DraftColumn> withAllDecimals(SafeNames names) {
    Optional<String> why = Optional.of("all nine decimals, of which a timestamp holds six");
    return List.of(
        with(typing.with("exact", false)),
        new DraftColumn(names.take(name + "_text"), from, Typing.TEXT, why, false));
  }

  String type() {
    return typing.type();
  }

  DraftColumn with(Typing other) {
    return new DraftColumn(
        name, from, other, remark.filter(any -> other.type().equals(type())), isCategory);
  }

  /**
   * Returns the lines of {@code columns}. The headers of {@code all} could be mistaken for each
   * other.
   */
  static String yaml(List<DraftColumn> columns, List<DraftColumn> all) {
    int width =
        Math.min(
            WIDEST_ALIGNED,
            columns.stream().mapToInt(column -> column.name.length()).max().orElse(0));
    Multiset<String> headers =
        HashMultiset.create(
            all.stream().map(DraftColumn::from).distinct().map(Names::loose).toList());
    return columns.stream()
        .map(column -> column.line(width, headers))
        .collect(joining("", "    columns:\n", ""));
  }

  private String line(int width, Multiset<String> headers) {
    Map<String, Object> keys = new LinkedHashMap<>(Map.of("type", type()));
    if (!from.equals(name) && (!Names.loose(from).equals(name) || headers.count(name) > 1)) {
      keys.put("from", from);
    }
    keys.putAll(typing.keys());
    String note = remark.map(text -> "  " + YamlText.comment(text)).orElse("");
    String value = keys.size() == 1 ? type() : YamlText.value(keys);
    return "      " + Strings.padEnd(name + ":", width + 1, ' ') + " " + value + note + "\n";
  }
}
