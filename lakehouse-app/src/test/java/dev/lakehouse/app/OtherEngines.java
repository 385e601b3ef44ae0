package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.lakehouse.core.internal.rows.ValueKind;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.text.Words;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/**
 * Holds what delta-rs, Polars and PyArrow read from a lake's tables to what we read, under many
 * filters.
 */
final class OtherEngines {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int VALUES_OF_A_COLUMN = 4;

  record Filter(String column, String op, String value) {}

  record Job(String path, String format, List<Filter> filters) {}

  /**
   * The right rows, and those on which an engine has its own rule whoever wrote the table.
   *
   * @param unordered the rows with NaN, which Arrow puts nowhere in the order
   * @param nulls the rows with null. Polars lets a null partition through a comparison
   */
  private record Expected(List<Integer> ids, Set<Integer> unordered, Set<Integer> nulls) {
    Expected(List<Integer> ids) {
      this(ids, Set.of(), Set.of());
    }
  }

  private OtherEngines() {}

  /** One line for each read that differs. Every table has a column {@code id}. */
  static List<String> differences(Shop shop, Random random, String... locations) throws Exception {
    List<Job> jobs = new ArrayList<>();
    List<Map<Filter, Expected>> expected = new ArrayList<>();
    for (String location : locations) {
      Map<Filter, Expected> filters =
          filters(
              Lakehouse.load(shop.folder()).lookup(location.substring(location.indexOf('/') + 1)),
              random);
      Path table = shop.lake().resolve(location);
      jobs.add(
          new Job(
              table.toString(),
              Files.exists(table.resolve("_delta_log")) ? "delta" : "parquet",
              List.copyOf(filters.keySet())));
      expected.add(filters);
    }
    Path file = TestFiles.write(shop.folder().resolve("jobs.json"), JSON.writeValueAsBytes(jobs));
    JsonNode results =
        JSON.readTree(
            python(
                shop.folder(),
                TestFiles.checkout()
                    .resolve("lakehouse-app/src/test/python/read_tables.py")
                    .toString(),
                file.toString()));
    List<String> differences = new ArrayList<>();
    for (int table = 0; table < jobs.size(); table++) {
      Iterator<JsonNode> found = results.get(table).elements();
      for (Map.Entry<Filter, Expected> filter : expected.get(table).entrySet()) {
        JsonNode byEngine = found.next();
        assertThat(byEngine.size()).isEqualTo(2);
        for (Map.Entry<String, JsonNode> engine : byEngine.properties()) {
          List<Integer> ours = new ArrayList<>(filter.getValue().ids());
          if (!engine.getKey().equals("polars")) {
            ours.removeAll(filter.getValue().unordered());
          } else if (Files.isDirectory(
              Path.of(
                  jobs.get(table).path(),
                  filter.getKey().column() + "=__HIVE_DEFAULT_PARTITION__"))) {
            Iterables.removeIf(
                engine.getValue(), id -> filter.getValue().nulls().contains(id.asInt()));
          }
          if (!JSON.valueToTree(ours).equals(engine.getValue())) {
            differences.add(
                engine.getKey()
                    + " "
                    + locations[table]
                    + " "
                    + Words.clip(filter.getKey().toString(), 80)
                    + ": "
                    + engine.getValue()
                    + ", not "
                    + ours);
          }
        }
      }
    }
    return differences;
  }

  static String python(Path folder, String... arguments) throws Exception {
    Path errors = folder.resolve("python.log");
    Process process =
        new ProcessBuilder(Lists.asList(System.getProperty("engines.python"), arguments))
            .directory(folder.toFile())
            .redirectError(errors.toFile())
            .start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(() -> "Python: " + readQuietly(errors)).isZero();
    return out;
  }

  private static String readQuietly(Path file) {
    return org.assertj.core.util.Files.contentOf(file.toFile(), UTF_8);
  }

  /** The expected rows come from a full scan. Our own filtered reads are held to them here. */
  private static Map<Filter, Expected> filters(Lookup table, Random random) {
    List<Map<String, Object>> rows = table.rows();
    assertThat(rows).isNotEmpty();
    Map<Filter, Expected> filters = new LinkedHashMap<>();
    filters.put(new Filter("id", "all", null), new Expected(ids(rows, any -> true)));
    for (String column : columnsOf(rows)) {
      filters.put(
          new Filter(column, "null", null),
          new Expected(ids(rows, row -> cell(row, column) == null)));
      List<Object> values =
          rows.stream()
              .map(row -> cell(row, column))
              .filter(value -> value instanceof Comparable || value instanceof byte[])
              .filter(value -> !isNaN(value))
              .sorted(OtherEngines::compare)
              .toList();
      for (int i = 0; i < VALUES_OF_A_COLUMN && !values.isEmpty(); i++) {
        Object value =
            values.get(i == 0 ? 0 : i == 1 ? values.size() - 1 : random.nextInt(values.size()));
        for (String op : List.of("=", ">=", "<=")) {
          IntPredicate holds =
              order ->
                  order == 0 || (op.equals(">=") && order > 0) || (op.equals("<=") && order < 0);
          List<Integer> ids =
              ids(
                  rows,
                  row ->
                      cell(row, column) != null && holds.test(compare(cell(row, column), value)));
          filters.put(
              new Filter(column, op, text(value)),
              new Expected(
                  ids,
                  Set.copyOf(ids(rows, row -> isNaN(cell(row, column)))),
                  Set.copyOf(ids(rows, row -> cell(row, column) == null))));
          if (!column.contains(".") && !(value instanceof byte[])) {
            assertThat(
                    ids(
                        table
                            .between(
                                column,
                                op.equals("<=") ? null : value,
                                op.equals(">=") ? null : value)
                            .select("id")
                            .rows(),
                        any -> true))
                .as("%s %s %s", column, op, value)
                .isEqualTo(ids);
          }
        }
      }
    }
    return filters;
  }

  /** With the fields of a struct, which these tables call {@code nested}. */
  private static Set<String> columnsOf(List<Map<String, Object>> rows) {
    Set<String> columns = new LinkedHashSet<>(rows.get(0).keySet());
    rows.stream()
        .map(row -> (Map<?, ?>) row.get("nested"))
        .filter(Objects::nonNull)
        .forEach(struct -> struct.keySet().forEach(field -> columns.add("nested." + field)));
    return columns;
  }

  private static Object cell(Map<String, Object> row, String column) {
    Object value = row;
    for (String name : column.split("\\.")) {
      value = value == null ? null : ((Map<?, ?>) value).get(name);
    }
    return value;
  }

  private static List<Integer> ids(
      List<Map<String, Object>> rows, Predicate<Map<String, Object>> wanted) {
    return rows.stream().filter(wanted).map(row -> (Integer) row.get("id")).sorted().toList();
  }

  private static boolean isNaN(Object value) {
    return value instanceof Number number && Double.isNaN(number.doubleValue());
  }

  @SuppressWarnings("unchecked")
  private static int compare(Object left, Object right) {
    if (left instanceof byte[] bytes) {
      return Arrays.compareUnsigned(bytes, (byte[]) right);
    }
    if (left instanceof Double || left instanceof Float) {
      return ValueKind.DOUBLE.compare(left, right);
    }
    return left instanceof String
        ? ValueKind.TEXT.compare(left, right)
        : ((Comparable<Object>) left).compareTo(right);
  }

  private static String text(Object value) {
    if (value instanceof LocalDateTime time) {
      return text(time.toInstant(ZoneOffset.UTC));
    }
    if (value instanceof Instant time) {
      return Long.toString(time.getEpochSecond() * 1_000_000 + time.getNano() / 1000);
    }
    if (value instanceof LocalDate date) {
      return Long.toString(date.toEpochDay());
    }
    return value instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : value.toString();
  }
}
