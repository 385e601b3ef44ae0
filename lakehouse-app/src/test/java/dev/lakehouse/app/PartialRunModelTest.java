package dev.lakehouse.app;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.summingInt;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.lakehouse.bronze.internal.erase.ValueSearch;
import dev.lakehouse.bronze.internal.ledger.Ledger;
import dev.lakehouse.core.internal.lake.InputVersions;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.RunRecord.TableRecord;
import dev.lakehouse.core.internal.step.Segment;
import dev.lakehouse.core.internal.text.Mentions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Plays random histories of partial runs, bad input, rollbacks, kills and erasures. After each
 * step, every table must be what plain Java makes of the input versions that it records. Other
 * histories: {@code -Dpartial.seeds=2,3 -Dpartial.steps=30}.
 */
@Tag("sweep")
class PartialRunModelTest {
  private static final List<String> SOURCES = List.of("tills", "web");
  private static final List<String> TABLES =
      List.of("sales", "latest", "clicks", "totals", "top", "both", "hourly");
  private static final List<String> PATTERNS =
      List.of(
          "sales",
          "latest",
          "clicks",
          "totals",
          "both",
          "hourly",
          "sales+",
          "clicks+",
          "web",
          "tag:finance");
  private static final int FAILS = 666;
  private static final int BLOCKS = 999;
  private static final String YAML =
      """
      pipeline: model
      bronze:
        tills: { files: tills }
        web: { files: web }
      silver:
        sales:
          from: tills
          columns: &columns { id: int, who: { type: string, identifies: customer }, price: { type: int, min: 0 }, at: timestamp }
          expect: { max_quarantined: 0 }
        latest: { from: tills, columns: *columns, key: who, latest_by: id, expect: { max_quarantined: 0 } }
        clicks: { from: web, columns: *columns, expect: { max_quarantined: 0 } }
      gold:
        totals:
          sql: select who, sum(price + 0 * (1 div (price - 666))) as total from sales group by who
          export: { csv: out/totals.csv }
        top:
          sql: select max(total) as most from totals
          tags: finance
        both:
          sql: select who, price from sales union all select who, price from clicks
          expect: { assert: { cheap: select * from both where price = 999 } }
        hourly:
          from: sales
          window: { time: at, size: 1h, watermark: 1h }
          aggregates: { n: count(*) }
      """;

  private record Sale(int id, String who, int price) {}

  private final Map<String, List<Sale>> files = new HashMap<>();
  private final List<String> troubles = new ArrayList<>();
  private final Set<String> erased = new HashSet<>();
  private final List<String> story = new ArrayList<>();
  private Random random;
  private Shop shop;
  private int ids;
  private long oldestRun = 1;

  static LongStream seeds() {
    return Splitter.on(',')
        .splitToStream(System.getProperty("partial.seeds", "6"))
        .mapToLong(Long::parseLong);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyTableIsARebuildFromTheVersionsThatItRecords(long seed, @TempDir Path folder)
      throws IOException {
    random = new Random(seed * 7919);
    shop = new Shop(folder);
    shop.define(YAML);
    SOURCES.forEach(source -> write(source, 5));
    for (int step = 0; step < Integer.getInteger("partial.steps", 16); step++) {
      changeTheInput();
      switch (published().isEmpty() ? 9 : random.nextInt(11)) {
        case 0 -> rollBack();
        case 1, 2 -> kill();
        case 3 -> erase();
        case 4 -> tidy();
        default -> run();
      }
      compare();
    }

    while (!troubles.isEmpty()) {
      mend();
    }
    call("run").exits(0);
    compare();
    assertThat(published().orElseThrow().staleTables()).as("%s", story).isEmpty();
    assertThat(shop.call("plan").exits(0).out()).doesNotContain("stale");
    Map<String, List<String>> caughtUp = ImmutableMap.copyOf(Maps.toMap(TABLES, this::rows));
    call("run", "--full-refresh").exits(0);
    assertThat(caughtUp).as("%s", story).isEqualTo(Maps.toMap(TABLES, this::rows));
    shop.call("verify").exits(0);
  }

  private void changeTheInput() throws IOException {
    String source = pick(SOURCES);
    switch (random.nextInt(troubles.isEmpty() ? 7 : 11)) {
      case 0 -> troubles.add(write(source, -1));
      case 1 -> troubles.add(write("tills", FAILS));
      case 2 -> troubles.add(write(source, BLOCKS));
      case 3 -> {
        String name = write(source, 1);
        shop.write(name, pick(List.of("id,other\n1,2\n", "PK\3\4 cut short")));
        troubles.add(name);
      }
      case 4, 5, 6 -> SOURCES.forEach(each -> write(each, random.nextInt(9)));
      default -> mend();
    }
  }

  private void mend() throws IOException {
    Path file = shop.folder().resolve(troubles.remove(0));
    Files.delete(file);
    // It may not have landed.
    call("retract", file.getFileName());
  }

  private List<Object> flags() {
    List<Object> flags = new ArrayList<>();
    for (int i = random.nextInt(5) / 2; i > 0; i--) {
      flags.addAll(List.of("--select", pick(PATTERNS)));
    }
    if (random.nextInt(3) > 0) {
      flags.add("--keep-going");
    }
    return flags;
  }

  private void run() {
    List<Object> flags = flags();
    Map<String, TableRecord> before = published().map(RunRecord::tables).orElse(Map.of());
    flags.add("--json");
    Terminal planned = shop.call("plan", flags.toArray());
    JsonNode plan = planned.exitCode() == 0 ? planned.json() : MissingNode.getInstance();
    Terminal run = call("run", flags.toArray());
    JsonNode held = run.json().path("held_back");
    assertThat(run.exitCode())
        .as("%s %s", story, run.err())
        .isIn(troubles.isEmpty() ? List.of(0) : List.of(0, 1, 3));
    Map<String, TableRecord> after = published().map(RunRecord::tables).orElse(Map.of());
    for (String table : TABLES) {
      boolean stays =
          plan.at("/tables/" + table + "/action").asText().equals("skip")
              || held.has(table)
              || (run.exitCode() != 0 && held.isEmpty());
      if (stays) {
        assertThat(after.get(table)).as("%s after %s", table, story).isEqualTo(before.get(table));
      } else {
        assertThat(after).as("%s", story).containsKey(table);
        InputVersions read = after.get(table).inputs();
        read.tables()
            .forEach(
                (input, version) ->
                    assertThat(version)
                        .as("%s after %s", table, story)
                        .isEqualTo(after.get(input).builtInRun()));
        read.sources()
            .forEach(
                (source, version) ->
                    assertThat(namesIn(source, version))
                        .as("%s after %s", table, story)
                        .containsExactlyInAnyOrder(shop.folder().resolve(source).toFile().list()));
      }
    }
  }

  private void kill() {
    int write = 1 + random.nextInt(25);
    Object[] flags = flags().toArray();
    story.add("a kill at write " + write + " of:");
    Faults.strike(write, () -> call("run", flags));
  }

  private void rollBack() {
    call(
            "rollback",
            "--to",
            pick(lake()
                    .runs()
                    .newestFirst()
                    .filter(
                        run -> run.status() == RunRecord.Status.PUBLISHED && run.run() >= oldestRun)
                    .toList())
                .run())
        .exits(0);
  }

  private void tidy() {
    call("optimize").exits(0);
    call("vacuum", "--retain", "0s", "--force").exits(0);
    oldestRun = published().orElseThrow().run();
  }

  private void erase() throws IOException {
    String who = customer();
    call("erase", "customer=" + who, "--yes").exits(0);
    erased.add(who);
    oldestRun = published().orElseThrow().run();
    ValueSearch search = new ValueSearch(new Mentions(List.of(who)));
    assertThat(search.findsBelow(shop.lake())).as("%s", story).isFalse();
  }

  private void compare() throws IOException {
    Map<String, TableRecord> tables = published().map(RunRecord::tables).orElse(Map.of());
    for (String table : Sets.intersection(Set.copyOf(TABLES), tables.keySet())) {
      List<Sale> sales = salesOf(tables.get(table));
      assertThat(rows(table))
          .as("%s after %s", table, story)
          .containsExactlyInAnyOrderElementsOf(model(table, sales));
      assertThat(sales)
          .as("what %s has let in after %s", table, story)
          .noneMatch(sale -> sale.price() < 0 || (table.equals("both") && sale.price() == BLOCKS));
    }
  }

  /** The records that have gone into a version of a table, through the versions that it records. */
  private List<Sale> salesOf(TableRecord table) {
    List<Sale> sales = new ArrayList<>();
    table
        .inputs()
        .sources()
        .forEach(
            (source, version) ->
                namesIn(source, version).forEach(name -> sales.addAll(files.get(name))));
    table
        .inputs()
        .tables()
        .forEach(
            (input, run) -> sales.addAll(salesOf(lake().runs().require(run).tables().get(input))));
    sales.removeIf(sale -> erased.contains(sale.who()));
    return sales;
  }

  private List<String> namesIn(String source, RunRecord.SourceRecord version) {
    return Lists.transform(Ledger.of(lake(), source).filesIn(version).orElseThrow(), Segment::name);
  }

  private static List<String> model(String table, List<Sale> sales) {
    Map<String, Integer> totals =
        sales.stream().collect(groupingBy(Sale::who, summingInt(Sale::price)));
    Stream<String> rows =
        switch (table) {
          case "totals" ->
              totals.entrySet().stream().map(each -> each.getKey() + "," + each.getValue());
          case "top" ->
              Stream.of(
                  totals.values().stream().max(Integer::compare).map(String::valueOf).orElse(""));
          case "both" -> sales.stream().map(sale -> sale.who() + "," + sale.price());
          case "hourly" ->
              sales.stream().collect(groupingBy(sale -> sale.id() / 4)).values().stream()
                  .map(hour -> "" + hour.size());
          case "latest" ->
              sales.stream()
                  .filter(
                      sale ->
                          sales.stream()
                              .noneMatch(
                                  later ->
                                      later.who().equals(sale.who()) && later.id() > sale.id()))
                  .map(PartialRunModelTest::line);
          default -> sales.stream().map(PartialRunModelTest::line);
        };
    return rows.toList();
  }

  /** Without the times, and whether a window is open. */
  private List<String> rows(String table) {
    return shop.rows(table).stream()
        .map(row -> row.replaceAll(",?2024-[^,]*,?|,true|,false|\"\"", ""))
        .sorted()
        .toList();
  }

  private static String line(Sale sale) {
    return sale.id() + "," + sale.who() + "," + sale.price();
  }

  /** Times only rise, so no row is late. The customer with the {@code price} is never erased. */
  private String write(String source, int price) {
    List<Sale> sales =
        List.of(new Sale(++ids, customer(), random.nextInt(9)), new Sale(++ids, "regular", price));
    String name = "f" + (1000 + ids) + ".csv";
    files.put(name, sales);
    story.add(source + "/" + name + " with " + price);
    shop.write(
        source + "/" + name,
        sales.stream()
            .map(
                sale ->
                    line(sale)
                        + ","
                        + Instant.parse("2024-01-01T00:00:00Z").plusSeconds(900L * sale.id()))
            .collect(joining("\n", "id,who,price,at\n", "\n")));
    return source + "/" + name;
  }

  private String customer() {
    return pick(List.of("annabel", "bernard", "cordelia", "dimitri"));
  }

  private Terminal call(String command, Object... arguments) {
    story.add(command + " " + Arrays.toString(arguments));
    return shop.call(command, arguments);
  }

  private Lake lake() {
    return Lake.at(shop.lake());
  }

  private Optional<RunRecord> published() {
    return lake().runs().last(RunRecord.Status.PUBLISHED);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
