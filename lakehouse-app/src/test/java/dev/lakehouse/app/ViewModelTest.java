package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Draws a chain of queries with functions, and random deliveries, edits and rollbacks. Four lakes
 * must agree after each: one that stores every query, one in which some are views, an environment
 * that starts from that one before an edit, and one that is built from the input.
 */
@Tag("sweep")
class ViewModelTest {
  /** Each takes and gives id, item and cents. */
  private static final List<String> SHAPES =
      List.of(
          "select id, item, cents from %s where cents > 2",
          "select id, item, scaled(cents) as cents from %s",
          "select min(id) as id, item, sum(cents) as cents from %s group by item",
          "with sales as (select * from %s) select a.id, b.item, a.cents from sales a join items b using (item)",
          "select id, item, cents from %s union all select id, item, cents from cheap(${var:most})",
          "select distinct 0 as id, item, cents %% 2 as cents from %s",
          "select id, item, sum(cents) over (partition by item) as cents from %s",
          "select id, item, cents from %s where id not in (select id from cheap(2))");

  private static final int QUERIES = 4;

  @TempDir Path folder;

  static IntStream seeds() {
    return IntStream.rangeClosed(
        Integer.getInteger("model.first", 1), Integer.getInteger("model.seeds", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aPipelineGivesTheSameTablesWithEachViewStoredOrNot(int seed) {
    Random random = new Random(seed * 7919L);
    List<String> queries = new ArrayList<>();
    Set<Integer> views = new HashSet<>(Set.of(random.nextInt(QUERIES - 1)));
    for (int i = 0; i < QUERIES; i++) {
      queries.add(query(i, random));
      if (random.nextBoolean() && i < QUERIES - 1) {
        views.add(i);
      }
    }
    Shop stored = new Shop(folder.resolve("stored"));
    Shop inlined = new Shop(folder.resolve("inlined"));
    int factor = 2;
    String extra = "";
    for (int step = 0; step < 4; step++) {
      int edit = step == 0 ? -1 : random.nextInt(5);
      if (edit == 0) {
        factor++;
      } else if (edit == 1) {
        int at = random.nextInt(QUERIES);
        queries.set(at, query(at, random));
      } else if (edit == 2) {
        extra = extra.isEmpty() ? ", extra: { type: long, sql: cents + 1 }" : "";
      } else if (edit == 3 && step > 1) {
        inlined.call("rollback", "--to", 1).exits(0);
      }
      stored.define(yaml(queries, Set.of(), factor, extra));
      inlined.define(yaml(queries, views, factor, extra));
      String history = "seed " + seed + ", step " + step + ": " + queries + " " + views;
      if (edit >= 0 && edit <= 2) {
        inlined.call("run", "--env", "dev", "--from-production").exits(0);
        inlined.call("run", "--env", "input" + step).exits(0);
        assertThat(tablesOf(inlined, "--env", "dev"))
            .as(history)
            .isEqualTo(tablesOf(inlined, "--env", "input" + step));
      }
      if (edit < 0 || edit > 2 || random.nextBoolean()) {
        String rows = delivery(step == 0 ? 30 : 3, random);
        stored.put(step + ".csv", rows);
        inlined.put(step + ".csv", rows);
      }
      stored.call("run", "--full-refresh").exits(0);
      inlined.call("run").exits(0);
      assertThat(tablesOf(inlined)).as(history).isEqualTo(tablesOf(stored));
    }
  }

  private static String query(int number, Random random) {
    String input = number == 0 || random.nextInt(4) == 0 ? "sales" : "q" + (number - 1);
    return SHAPES.get(random.nextInt(SHAPES.size())).formatted(input);
  }

  private static String delivery(int rows, Random random) {
    return Stream.generate(
            () ->
                "%d,%s,%s,%s\n"
                    .formatted(
                        random.nextInt(40),
                        List.of("tea", "jam", "nut", "").get(random.nextInt(4)),
                        random.nextInt(8) == 0 ? "" : random.nextInt(9),
                        random.nextInt(6) == 0 ? "d" : "u"))
        .limit(rows)
        .collect(joining("", "id,item,cents,op\n", ""));
  }

  private static String yaml(List<String> queries, Set<Integer> views, int factor, String extra) {
    return """
        pipeline: shop
        vars: { most: 4 }
        functions:
          scaled: { parameters: { n: long }, returns: long, sql: n * %d }
          cheap: { parameters: { most: int }, returns: table, sql: "select * from sales where scaled(cents) <= most" }
        bronze: { raw: { files: data } }
        silver:
          sales: { from: raw, key: id, delete_when: op = 'd', columns: { id: int, op: { type: string, keep: false }, item: string, cents: long%s } }
        gold:
          items: { sql: "select explode(array('tea', 'jam')) as item", view: %s }
        """
            .formatted(factor, extra, !views.isEmpty())
        + IntStream.range(0, QUERIES)
            .mapToObj(
                i ->
                    "  q%d: { view: %s, sql: \"%s\" }\n"
                        .formatted(i, views.contains(i), queries.get(i)))
            .collect(joining());
  }

  private static List<List<String>> tablesOf(Shop shop, Object... flags) {
    return IntStream.range(0, QUERIES)
        .mapToObj(
            i ->
                shop
                    .call(
                        "show",
                        Stream.concat(
                                Stream.of("q" + i, "--format", "csv", "--limit", 0),
                                Stream.of(flags))
                            .toArray())
                    .lines()
                    .stream()
                    .sorted()
                    .toList())
        .toList();
  }
}
