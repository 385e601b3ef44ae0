package dev.lakehouse.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import dev.lakehouse.app.ChangeModel.Event;
import dev.lakehouse.core.RowAccount;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Deals random changes, snapshots and orders into files. After each run the tables and their
 * accounts must equal both a full refresh of a copy and {@link ChangeModel}. Before some runs, a
 * process that does the same is killed.
 */
@Tag("sweep")
class ChangeModelTest {
  private static final int KEYS = 24;
  private static final int KILLS = Integer.getInteger("model.kills", 1);
  private static final List<String> TABLES =
      List.of(
          "feed",
          "feed_history",
          "feed_quarantine",
          "daily",
          "daily_history",
          "daily_quarantine",
          "orders",
          "orders_quarantine",
          "latest",
          "latest_quarantine");

  private static final String YAML =
      """
      pipeline: changes
      bronze:
        raw_feed: { files: raw_feed, same_content: load }
        raw_daily: { files: raw_daily, same_content: load }
        raw_orders: { files: raw_orders, same_content: load }
      silver:
        feed:
          from: raw_feed
          columns: { id: int, time: int, tie: int, op: string, plan: &plan { type: string, one_of: [a, b, c] }, note: string }
          where: plan <> 'test'
          key: id
          latest_by: [time, tie]
          delete_when: op = 'd'
          history: { track: [plan] }
          expect: { max_drop: 100%, max_quarantined: 100% }
          STORAGE
        daily:
          from: raw_daily
          columns: { id: int, day: { type: date, from: _file_date }, plan: *plan, note: string }
          where: plan <> 'test'
          key: id
          snapshot: { as_of: day }
          history: { track: [plan] }
          expect: { max_drop: 100%, max_quarantined: 100% }
          STORAGE
        orders:
          from: raw_orders
          columns: &order
            id: { type: int, references: daily.id }
            time: { type: int, references: feed_history.id }
            note: string
          expect: { max_quarantined: 100% }
        latest:
          from: raw_orders
          columns: *order
          key: id
          expect: { max_quarantined: 100% }
      """;

  /** By path, in the order of landing. */
  private final Map<String, List<Event>> landed = new LinkedHashMap<>();

  private final Map<String, List<Event>> arriving = new TreeMap<>();
  private final Map<Long, Map<String, List<String>>> published = new LinkedHashMap<>();
  private final List<String> story = new ArrayList<>();
  private Random random;
  private Shop shop;
  private int serial;
  private int killed;
  private int today = 3;

  static LongStream seeds() {
    long first = Long.getLong("model.first", 1);
    return LongStream.range(first, first + Long.getLong("model.seeds", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyHistoryEndsInTheTablesOfTheModelAndOfAFullRefresh(long seed, @TempDir Path folder)
      throws Exception {
    random = new Random(seed * 7919);
    shop = new Shop(folder);
    shop.define(
        YAML.replace(
            "STORAGE",
            List.of(
                    "layout: { partition_by: plan }",
                    "layout: { deletion_vectors: true }",
                    "format: parquet",
                    "format: orc",
                    "format: delta",
                    "layout: { partition_by: plan, deletion_vectors: true }")
                .get((int) (seed % 6))));
    deliverFeed(0);
    deliverSnapshot(today);
    deliverOrders();
    runAndCompare();
    for (int step = 1; step <= 6; step++) {
      for (int i = 0; i < 3; i++) {
        act(step);
      }
      if ((seed + step) % 6 < KILLS) {
        deliverFeed(step); // A run without work ends before it can be killed.
        killARun();
      }
      runAndCompare();
    }
    assertThat(killed).as("kills in %s", story).isGreaterThanOrEqualTo(Math.min(1, KILLS));
    Map<Path, FileTime> files = filesOfTheLake();
    assertThat(shop.call("run", "--json").exits(0).json().get("status").asText())
        .isEqualTo("unchanged");
    assertThat(filesOfTheLake()).isEqualTo(files);
  }

  private void act(int step) {
    String known = pick(List.copyOf(landed.keySet()));
    switch (random.nextInt(12)) {
      case 0, 1, 2, 3 -> deliverFeed(step);
      case 4, 5, 6 -> deliverSnapshot(++today);
      case 7 -> deliverSnapshot(1 + random.nextInt(today));
      case 8 -> deliverOrders();
      case 9 -> write(known, landed.get(known).subList(0, landed.get(known).size() / 2));
      case 10 -> retract(known);
      default -> rollBack();
    }
  }

  /** Times mostly rise, with ties and late ones among them. */
  private void deliverFeed(int step) {
    write(
        "raw_feed/" + (1000 + serial++) + ".csv",
        Stream.generate(
                () ->
                    new Event(
                        rarely(random.nextInt(KEYS)),
                        rarely(
                            random.nextBoolean()
                                ? 2 * step + random.nextInt(2)
                                : random.nextInt(2 * step + 2)),
                        random.nextInt(2),
                        random.nextInt(4) == 0,
                        plan(),
                        "n" + serial++))
            .limit(1 + random.nextInt(40))
            .toList());
  }

  private void deliverSnapshot(int day) {
    boolean losesKeys = random.nextInt(4) == 0;
    write(
        "raw_daily/" + date(day) + "/" + "p" + (1000 + serial++) + ".csv",
        Stream.generate(() -> random.nextInt(KEYS))
            .limit(random.nextInt(8) == 0 ? 0 : 36)
            .map(
                id ->
                    new Event(
                        losesKeys ? rarely(id) : Integer.valueOf(id),
                        day,
                        0,
                        false,
                        plan(),
                        "n" + serial++))
            .toList());
  }

  /** An order refers to a customer by its id, and to a subscription by its time. */
  private void deliverOrders() {
    write(
        "raw_orders/" + (1000 + serial++) + ".csv",
        Stream.generate(
                () ->
                    new Event(
                        rarely(random.nextInt(KEYS)),
                        rarely(random.nextInt(KEYS)),
                        0,
                        false,
                        "",
                        "n" + random.nextInt(2)))
            .limit(1 + random.nextInt(6))
            .toList());
  }

  private void write(String name, List<Event> events) {
    if (events.equals(landed.get(name))) {
      return;
    }
    story.add(name + ": " + events.size());
    arriving.put(name, events);
    TestFiles.write(
        shop.folder().resolve(name),
        events.stream()
            .map(
                event ->
                    cells(
                            event.id(),
                            event.time(),
                            event.tie(),
                            event.deletes() ? "d" : "u",
                            event.plan(),
                            event.note())
                        + "\n")
            .collect(joining("", "id,time,tie,op,plan,note\n", "")));
  }

  private void retract(String name) {
    String[] parts = name.split("/", 2);
    if (!arriving.containsKey(name) && filesOf(parts[0]).size() > 1) {
      story.add("retract " + name);
      landed.remove(name);
      shop.call("retract", parts[1], "--source", parts[0]).exits(0);
    }
  }

  private void rollBack() {
    long run = pick(List.copyOf(published.keySet()));
    story.add("rollback to " + run);
    shop.call("rollback", "--to", run).exits(0);
    assertThat(tables(shop.lake())).as("%s", story).isEqualTo(published.get(run));
  }

  /** The commits are a small part of a run, so every other kill waits for them. */
  private void killARun() throws Exception {
    Map<String, List<String>> before = tables(shop.lake());
    long last = lastPublished();
    String stage =
        pick(List.of("Starting", " feed", " feed", "Publishing", "Publishing", "Publishing"));
    // Until one kill has hit, none waits for long enough to let its run end.
    int delay = killed == 0 ? 0 : random.nextInt(stage.equals("Publishing") ? 500 : 5000);
    Process run =
        Terminal.process("run", shop.folder(), "--adopt").redirectErrorStream(true).start();
    if (run.inputReader(UTF_8).lines().anyMatch(line -> line.contains(stage))) {
      Thread.sleep(delay);
    }
    int status = run.destroyForcibly().waitFor();
    story.add("exit " + status + ", " + delay + " ms after " + stage);
    assertThat(status).isIn(0, 137);
    killed += status == 137 ? 1 : 0;
    if (lastPublished() == last) {
      assertThat(tables(shop.lake())).as("%s", story).isEqualTo(before);
    }
  }

  private long lastPublished() {
    return Lake.at(shop.lake()).runs().last(RunRecord.Status.PUBLISHED).orElseThrow().run();
  }

  private void runAndCompare() throws IOException {
    story.add("run");
    JsonNode run = shop.call("run", "--json", "--adopt").exits(0).json(); // Parts may share keys.
    landed.keySet().removeAll(arriving.keySet());
    landed.putAll(arriving);
    arriving.clear();
    Map<String, List<String>> tables = tables(shop.lake());
    published.put(run.get("run").asLong(), tables);

    ChangeModel feed = new ChangeModel(eventsOf("raw_feed"), Set.of());
    ChangeModel daily =
        new ChangeModel(
            eventsOf("raw_daily"),
            filesOf("raw_daily").stream()
                .map(name -> LocalDate.parse(name.split("/")[1]).getDayOfYear())
                .collect(Collectors.toSet()));
    compare(
        "feed",
        feed,
        run,
        tables,
        time -> time,
        event -> cells(event.id(), event.time(), event.tie(), "u", event.plan(), event.note()));
    compare(
        "daily",
        daily,
        run,
        tables,
        ChangeModelTest::date,
        event -> cells(event.id(), date(event.time()), event.plan(), event.note()));
    compareOrders(tables, daily, feed);

    Path copy = shop.folder().resolve("copy");
    Folders.delete(copy);
    org.apache.commons.io.FileUtils.copyDirectory(shop.lake().toFile(), copy.toFile());
    JsonNode refresh = shop.call("run", "--json", "--full-refresh", "--lake", copy).exits(0).json();
    assertThat(tables).as("%s", story).isEqualTo(tables(copy));
    assertThat(run.get("tables")).as("%s", story).isEqualTo(refresh.get("tables"));
    assertThat(accounts(shop.lake())).as("%s", story).isEqualTo(accounts(copy));
  }

  private void compare(
      String table,
      ChangeModel model,
      JsonNode run,
      Map<String, List<String>> tables,
      Function<Integer, Object> instant,
      Function<Event, String> row) {
    assertThat(tables.get(table))
        .as("%s after %s", table, story)
        .isEqualTo(model.rows().stream().map(row).sorted().toList());
    assertThat(tables.get(table + "_history"))
        .as("the history of %s after %s", table, story)
        .isEqualTo(
            model.history().stream()
                .map(
                    version ->
                        cells(
                            row.apply(version.last()),
                            instant.apply(version.from()),
                            version.to() == null ? null : instant.apply(version.to())))
                .sorted()
                .toList());
    JsonNode counts = run.get("tables").get(table);
    assertThat(Maps.toMap(counts::fieldNames, name -> counts.get(name).asLong()))
        .as("%s after %s", table, story)
        .isEqualTo(model.account());
    for (ChangeModel.Version version : model.history()) {
      assertThat(model.history())
          .as("the versions that hold where %s begins", version)
          .filteredOn(
              other ->
                  other.last().id().equals(version.last().id())
                      && other.from() <= version.from()
                      && (other.to() == null || version.from() < other.to()))
          .containsExactly(version);
    }
  }

  private void compareOrders(
      Map<String, List<String>> tables, ChangeModel customers, ChangeModel subscriptions) {
    List<Integer> ids = customers.rows().stream().map(Event::id).toList();
    List<Integer> everSubscribed =
        subscriptions.history().stream().map(version -> version.last().id()).toList();
    List<Event> accepted =
        eventsOf("raw_orders").stream()
            .filter(
                order ->
                    (order.id() == null || ids.contains(order.id()))
                        && (order.time() == null || everSubscribed.contains(order.time())))
            .toList();
    Map<Integer, Event> latest = new HashMap<>();
    accepted.stream()
        .filter(order -> order.id() != null)
        .forEach(order -> latest.put(order.id(), order));
    Function<Event, String> row = order -> cells(order.id(), order.time(), order.note());
    assertThat(tables.get("orders"))
        .as("%s", story)
        .isEqualTo(accepted.stream().map(row).sorted().toList());
    assertThat(tables.get("latest"))
        .as("%s", story)
        .isEqualTo(latest.values().stream().map(row).sorted().toList());
  }

  private List<String> filesOf(String source) {
    return landed.keySet().stream().filter(name -> name.startsWith(source)).toList();
  }

  private List<Event> eventsOf(String source) {
    return filesOf(source).stream().flatMap(name -> landed.get(name).stream()).toList();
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

  private Map<Path, FileTime> filesOfTheLake() throws IOException {
    Map<Path, FileTime> files = new HashMap<>();
    try (Stream<Path> all = Files.walk(shop.lake().resolve("silver"))) {
      for (Path file : all.toList()) {
        files.put(file, Files.getLastModifiedTime(file));
      }
    }
    return files;
  }

  private static List<RowAccount> accounts(Path lake) {
    return Lake.at(lake).runs().last().orElseThrow().tables().values().stream()
        .map(RunRecord.TableRecord::account)
        .toList();
  }

  private static String cells(Object... values) {
    return Arrays.stream(values).map(value -> Objects.toString(value, "")).collect(joining(","));
  }

  private static LocalDate date(int day) {
    return LocalDate.ofYearDay(2024, day);
  }

  private String plan() {
    return pick(List.of("a", "a", "a", "a", "b", "b", ChangeModel.FILTERED, ChangeModel.BAD));
  }

  /** Now and then the value is missing. */
  private Integer rarely(int value) {
    return random.nextInt(16) == 0 ? null : value;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
