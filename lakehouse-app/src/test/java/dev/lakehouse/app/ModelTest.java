package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Plays random histories. After each run the tables must equal a full refresh of a copy, and a
 * model in plain Java.
 */
@Tag("sweep")
class ModelTest {
  private static final List<String> TABLES =
      List.of("latest", "latest_quarantine", "every", "every_quarantine", "totals");
  private static final String YAML =
      """
      pipeline: model
      bronze:
        east: { files: east, same_content: load }
        west: { files: west, same_content: load }
      silver:
        latest:
          from: [east, west]
          columns: &columns { id: int, day: int, price: { type: int, min: LEAST, backfill: '7' } }
          ignore_when: coalesce(id, 0) = 0
          key: id
          latest_by: day
          expect: { max_quarantined: 70% }
        every:
          from: east
          columns: *columns
          STORAGE
      gold:
        totals:
          sql: select day, sum(price) as total from latest group by day
      """;

  private final Map<String, List<Sale>> landed = new LinkedHashMap<>();
  private final Map<String, List<Sale>> arriving = new TreeMap<>();
  private final Map<Long, Map<String, List<String>>> published = new LinkedHashMap<>();
  private final List<String> story = new ArrayList<>();
  private Random random;
  private Shop shop;
  private int least;

  /** Empty text is a null day or a backfilled price. */
  private record Sale(int id, String day, String price) {
    boolean isReadable() {
      return !price.equals("x");
    }

    int amount() {
      return price.isEmpty() ? 7 : Integer.parseInt(price);
    }

    int rank() {
      return day.isEmpty() ? -1 : Integer.parseInt(day);
    }
  }

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("model.seeds", 3));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyHistoryEndsInTheTablesOfAFullRefresh(long seed, @TempDir Path folder)
      throws IOException {
    random = new Random(seed * 7919);
    shop = new Shop(folder);
    String storage =
        List.of("format: delta", "format: parquet", "layout: { partition_by: day, sort_by: id }")
            .get((int) (seed % 3));
    shop.define(YAML.replace("LEAST", "0").replace("STORAGE", storage));
    write("east/first.csv", sales());
    write("west/first.csv", sales());
    runAndCompare();
    for (int step = 0; step < 9; step++) {
      String known = pick(List.copyOf(landed.keySet()));
      switch (random.nextInt(9)) {
        case 0, 1 -> write(pick(List.of("east", "west")) + "/" + step + ".csv", sales());
        case 2 -> write(known, sales());
        case 3 -> write(known, ImmutableList.copyOf(Iterables.concat(landed.get(known), sales())));
        case 4 -> retract(known);
        case 5 -> {
          least = 2 - least;
          story.add("min " + least);
          shop.define(YAML.replace("LEAST", "" + least).replace("STORAGE", storage));
        }
        case 6 -> block("east/bad" + step + ".csv");
        default -> rollBack();
      }
      if (landed.size() < 3) {
        write("east/more" + step + ".csv", sales());
      }
      runAndCompare();
    }
  }

  private void block(String name) {
    Map<String, List<String>> before = tables(shop.lake());
    write(name, List.of(new Sale(1, "9", "x")));
    shop.call("run").exits(3);
    assertThat(tables(shop.lake())).as("%s", story).isEqualTo(before);
    if (random.nextBoolean()) {
      write(name, sales());
    } else {
      arriving.clear();
      retract(name);
    }
  }

  private void rollBack() {
    long run = pick(List.copyOf(published.keySet()));
    story.add("rollback to " + run);
    shop.call("rollback", "--to", run).exits(0);
    assertThat(tables(shop.lake())).as("%s", story).isEqualTo(published.get(run));
  }

  private void runAndCompare() throws IOException {
    JsonNode run = shop.call("run", "--json").exits(0).json();
    arriving.forEach(
        (name, sales) -> {
          landed.remove(name);
          landed.put(name, sales);
        });
    arriving.clear();
    Map<String, List<String>> tables = tables(shop.lake());
    published.put(run.get("run").asLong(), tables);
    assertThat(tables.get("latest")).as("%s", story).isEqualTo(modelOfLatest());

    Path copy = shop.folder().resolve("copy");
    Folders.delete(copy);
    org.apache.commons.io.FileUtils.copyDirectory(shop.lake().toFile(), copy.toFile());
    JsonNode refresh = shop.call("run", "--json", "--full-refresh", "--lake", copy).exits(0).json();
    assertThat(tables).as("%s", story).isEqualTo(tables(copy));
    assertThat(run.get("tables")).as("%s", story).isEqualTo(refresh.get("tables"));
    assertThat(accounts(shop.lake())).as("%s", story).isEqualTo(accounts(copy));
  }

  private List<String> modelOfLatest() {
    Map<Integer, Sale> latest = new HashMap<>();
    landed.values().stream()
        .flatMap(List::stream)
        .filter(sale -> sale.isReadable() && sale.id() != 0 && sale.amount() >= least)
        .forEach(
            sale ->
                latest.merge(
                    sale.id(),
                    sale,
                    (earlier, later) -> later.rank() >= earlier.rank() ? later : earlier));
    return latest.values().stream()
        .map(sale -> sale.id() + "," + sale.day() + "," + sale.amount())
        .sorted()
        .toList();
  }

  /** The first two rows always pass, so that no ordinary file blocks. */
  private List<Sale> sales() {
    int keys = pick(List.of(5, 1000));
    return IntStream.range(0, 2 + random.nextInt(3))
        .mapToObj(
            i ->
                new Sale(
                    random.nextInt(keys),
                    pick(List.of("", "1", "2")),
                    i < 2 ? "" + (2 + random.nextInt(9000)) : pick(List.of("x", "", "1", "5"))))
        .toList();
  }

  private void write(String name, List<Sale> sales) {
    story.add(name + " " + sales);
    arriving.put(name, sales);
    TestFiles.write(
        shop.folder().resolve(name),
        "id,day,price\n"
            + sales.stream()
                .map(sale -> sale.id() + "," + sale.day() + "," + sale.price() + "\n")
                .collect(joining()));
  }

  private void retract(String name) {
    story.add("retract " + name);
    landed.remove(name);
    shop.call("retract", name.substring(5), "--source", name.substring(0, 4)).exits(0);
  }

  private Map<String, List<String>> tables(Path lake) {
    return Maps.toMap(
        TABLES,
        table ->
            shop
                .call("show", table, "--lake", lake, "--format", "csv", "--limit", 0)
                .lines()
                .stream()
                .skip(1)
                .sorted()
                .toList());
  }

  private static List<RowAccount> accounts(Path lake) {
    return Lake.at(lake).runs().last().orElseThrow().tables().values().stream()
        .map(RunRecord.TableRecord::account)
        .toList();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
