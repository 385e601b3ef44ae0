package dev.lakehouse.app.internal.init;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.core.internal.text.Names;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The columns and rules of a drafted silver table. */
final class ContractDraft {
  private static final int WIDEST_ALIGNED = 28;
  private static final Typing CURRENCY =
      Typing.TEXT.with("parse", "currency").noting("do not add up across them");
  private static final Typing NANOS =
      Typing.TEXT.noting("all nine decimals, of which a timestamp holds six");

  /** {@code from} is a header or a path. */
  record Column(String name, String from, Typing typing) {
    String type() {
      return typing.type();
    }

    boolean isCurrency() {
      return typing.keys().equals(CURRENCY.keys());
    }
  }

  final List<Column> columns = new ArrayList<>();

  /** The lines after the columns. */
  final List<String> rules = new ArrayList<>();

  /** The keys of its {@code expect}. */
  final List<String> gates = Lists.newArrayList("max_quarantined: 0%");

  /** The paths whose few values repeat, so that grouping by them tells something. */
  final Set<String> categories = new HashSet<>();

  private final SafeNames names = new SafeNames();

  /** Returns the columns that keep every value of a table with a schema, and its key. */
  static ContractDraft declared(Map<String, DeclaredType> types, List<String> key) {
    ContractDraft table = new ContractDraft();
    types.forEach((from, type) -> table.add(SafeNames.of(from), from, type, key.contains(from)));
    if (!key.isEmpty()) {
      table.rules.add(table.keyOf(key));
    }
    return table;
  }

  /** Adds a column that needs no {@code from}, and returns the name that it gets. */
  String add(String wanted, Typing typing) {
    String name = names.take(wanted);
    columns.add(new Column(name, name, typing));
    return name;
  }

  /** Adds a column, and returns the name that it gets. */
  String add(String wanted, String from, Typing typing) {
    String name = names.take(wanted);
    columns.add(new Column(name, from, typing));
    return name;
  }

  void add(String wanted, String from, DeclaredType type, boolean isKey) {
    // A key cannot be binary, and its Base64 tells rows apart as well.
    Typing typing =
        Typing.of(isKey && type.name().equals("binary") ? DeclaredType.TEXT : type, from);
    add(wanted, from, typing, type.hasNanos(), /* hasCurrencies= */ false);
  }

  /** Adds a column, and a second one if its type drops a part of the values. */
  void add(String wanted, String from, Typing typing, boolean hasNanos, boolean hasCurrencies) {
    String name = add(wanted, from, hasNanos ? typing.with("exact", false) : typing);
    if (hasNanos) {
      add(name + "_text", from, NANOS);
    } else if (hasCurrencies) {
      add(name + "_currency", from, CURRENCY);
    }
  }

  /** Changes how the columns from some paths are read. */
  void retype(Predicate<String> paths, UnaryOperator<Typing> change) {
    columns.replaceAll(
        old ->
            paths.test(old.from) ? new Column(old.name, old.from, change.apply(old.typing)) : old);
  }

  /** Returns the columns that read a path, without that of its currency. */
  List<String> namesOf(String path) {
    return columns.stream()
        .filter(column -> column.from.equals(path) && !column.isCurrency())
        .map(Column::name)
        .toList();
  }

  /** Returns the line of a key. A time with nine decimals is told apart only by its text. */
  String keyOf(List<String> paths) {
    Stream<String> key =
        paths.stream().map(path -> namesOf(path).stream().reduce(path, (first, last) -> last));
    return "key: " + YamlText.value(key.toList());
  }

  /** Returns a table without the columns from some paths, and without rules. */
  ContractDraft without(Predicate<String> paths) {
    ContractDraft part = new ContractDraft();
    columns.stream()
        .filter(column -> !paths.test(column.from))
        .forEach(column -> part.add(column.name, column.from, column.typing));
    return part;
  }

  /** Returns the table's keys after {@code from}. */
  String yaml() {
    String exact = "exact: true  # a later value that its type would change is quarantined\n";
    String expect = "expect: { " + String.join(", ", gates) + " }";
    return columnsYaml()
        + rules.stream().map(rule -> rule + "\n").collect(joining())
        + exact
        + expect;
  }

  String columnsYaml() {
    int longest = columns.stream().mapToInt(column -> column.name.length()).max().orElse(0);
    Multiset<String> headers = HashMultiset.create();
    columns.stream()
        .map(column -> column.from.replaceFirst("(?s)\\..*", ""))
        .distinct()
        .forEach(header -> headers.add(Names.loose(header)));
    StringBuilder lines = new StringBuilder();
    for (Column column : columns) {
      Map<String, Object> keys = new LinkedHashMap<>(Map.of("type", column.type()));
      boolean isFoundByName =
          Names.loose(column.from).equals(column.name) && headers.count(column.name) == 1;
      if (!isFoundByName && !column.from.equals(column.name)) {
        keys.put("from", column.from);
      }
      keys.putAll(column.typing.keys());
      String name = Strings.padEnd(column.name + ":", Math.min(WIDEST_ALIGNED, longest) + 1, ' ');
      String note =
          column.typing.remark().isEmpty() ? "" : "  " + YamlText.comment(column.typing.remark());
      lines.append(
          name + " " + (keys.size() == 1 ? column.type() : YamlText.value(keys)) + note + "\n");
    }
    return YamlText.block("columns", lines);
  }
}
