package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Deletes or cuts short each kind of file in a lake in turn. The seed picks the file and the cut.
 */
@Tag("sweep")
class DamageSweepTest {
  private static final long SEED = Long.getLong("damage.seed", 1);
  private static final String YAML =
      Sensors.YAML.replace(
              "    expect: { max_quarantined: 40% }\n", "    layout: { partition_by: id }\n")
          + """
            sums: { sql: "select id, sum(value) as total from readings group by id" }
            plain: { sql: "select id, max(value) as most from readings group by id", format: parquet, layout: { partition_by: id } }
          """;
  private static final List<String> TABLES =
      List.of(
          "raw", "readings", "readings_quarantine", "w", "w_late", "w_set_aside", "sums", "plain");

  /** Enough for a Delta checkpoint, and one commit after it. */
  private static final int RUNS = 12;

  @TempDir static Path folder;
  private static Shop sound;
  private static Map<String, List<String>> before;
  private static Map<String, List<String>> extended;

  /** How a kind of file relates to the tables. */
  enum Role {
    /** {@code verify} must name it. */
    NEEDED,
    /** The same, in a lake without second copies, as the first release wrote them. */
    ALONE,
    /** Losing it is no damage, or only one of the two faults is. */
    BACKUP,
    /** The same, and only the next batch reads it. */
    STATE
  }

  @BeforeAll
  static void buildLake() throws IOException {
    Sensors sensors = new Sensors(folder.resolve("sound"), YAML);
    for (int run = 0; run < RUNS; run++) {
      long time = Sensors.NOON + 600L * run;
      // One run has a late row, which only an exact repair keeps out of its window.
      Path file =
          sensors.put(
              time
                  + ",a,"
                  + run
                  + "\n"
                  + time
                  + ",b,1\n"
                  + (run == 0 ? time + ",a,x\n" : "")
                  + (run == 5 ? Sensors.NOON + ",a,7\n" : ""));
      sensors.run();
      if (run == 1) {
        Files.delete(file);
      }
    }
    sound = sensors.shop;
    before = tables(sound);
    assertThat(before.get("w_late")).hasSize(1);
    Shop copy = copyOf(sound);
    extend(copy);
    extended = tables(copy);
  }

  static Stream<Arguments> faults() {
    return Stream.of(
            Arguments.of("lake\\.json", Role.NEEDED),
            Arguments.of("runs/000012\\.json", Role.NEEDED),
            Arguments.of("runs/00000.\\.json", Role.NEEDED),
            Arguments.of("bronze/raw/ledger\\.json", Role.NEEDED),
            Arguments.of("bronze/raw/files/.*", Role.NEEDED),
            Arguments.of("(silver/readings|gold/w|gold/sums)/_delta_log/0+11\\.json", Role.NEEDED),
            Arguments.of("(silver|gold)/.*/_delta_log/0+\\.json", Role.NEEDED),
            Arguments.of("(silver|gold)/.*checkpoint\\.parquet", Role.NEEDED),
            Arguments.of("gold/w/_delta_log", Role.NEEDED),
            Arguments.of("silver/readings/id=./part.*", Role.NEEDED),
            Arguments.of("silver/readings_quarantine/part.*", Role.NEEDED),
            Arguments.of("gold/plain/id=./part.*", Role.NEEDED),
            Arguments.of("_lakehouse/versions/gold/plain/12/part.*", Role.NEEDED),
            Arguments.of("_lakehouse/versions/gold/plain/12/_manifest\\.json", Role.NEEDED),
            Arguments.of("bronze/raw/ledger\\.json", Role.ALONE),
            Arguments.of("runs/00000.\\.json", Role.ALONE),
            Arguments.of("(silver/readings|gold/sums)/_delta_log/0+1[01]\\.json", Role.ALONE),
            Arguments.of("silver/readings_quarantine/_delta_log/0+\\.json", Role.ALONE),
            Arguments.of("gold/plain/_version_12", Role.BACKUP),
            Arguments.of(".*/_last_checkpoint", Role.BACKUP),
            Arguments.of("bronze/raw/spare-ledger\\.json", Role.BACKUP),
            Arguments.of("_lakehouse/spare/runs/.*", Role.BACKUP),
            Arguments.of("_lakehouse/spare/(silver|gold)/.*\\.json", Role.BACKUP),
            Arguments.of("_lakehouse/owner\\.json", Role.BACKUP),
            Arguments.of("checkpoints/w/.*/.*", Role.STATE))
        .flatMap(
            kind ->
                Stream.of("deleted", "cut short")
                    .map(fault -> Arguments.of(kind.get()[0], kind.get()[1], fault)));
  }

  @ParameterizedTest(name = "{0} {2}, {1}")
  @MethodSource("faults")
  void noCommandGivesAWrongTableAndRepairGivesTheUndamagedOnes(String kind, Role role, String fault)
      throws IOException {
    Shop shop = copyOf(sound);
    Random random = new Random(SEED * 31 + (kind + fault).hashCode());
    if (role == Role.ALONE) {
      Folders.delete(shop.lake().resolve("_lakehouse/spare"));
      Files.delete(shop.lake().resolve("bronze/raw/spare-ledger.json"));
    }
    Path file = pick(shop, kind, random);
    harm(file, fault, random);

    for (String table : TABLES) {
      Terminal show = shop.call("show", table, "--format", "csv", "--limit", 0);
      if (show.exitCode() == 0) {
        assertThat(show.lines().stream().skip(1).sorted())
            .as(table)
            .containsExactlyElementsOf(before.get(table));
      } else {
        assertThat(show.exits(1).err()).contains(shop.lake().toString(), "repair");
      }
    }
    for (List<String> command :
        List.of(
            List.of("history"),
            List.of("plan"),
            List.of("report"),
            List.of("vacuum", "--dry-run"))) {
      Terminal call = shop.call(command.get(0), command.subList(1, command.size()).toArray());
      assertThat(call.exitCode() == 0 ? "repair" : call.exits(1).err()).contains("repair");
    }
    if (role == Role.NEEDED || role == Role.ALONE) {
      Map<String, String> damaged = TestFiles.contentOf(shop.lake());
      assertThat(shop.call("verify").exits(1).out())
          .contains(shop.lake().relativize(file).toString(), "repair");
      shop.call("repair", "--dry-run").exits(0);
      assertThat(TestFiles.contentOf(shop.lake())).isEqualTo(damaged);
    }

    shop.call("repair").exits(0);
    shop.call("verify", "--deep").exits(0);
    assertThat(tables(shop)).isEqualTo(before);
    shop.call("run").exits(0);
    assertThat(tables(shop)).isEqualTo(before);
    if (role == Role.ALONE || role == Role.STATE) {
      extend(shop);
      assertThat(tables(shop)).isEqualTo(extended);
    }
    assertThat(shop.call("plan", "--json").json().get("status").asText()).isEqualTo("unchanged");
    shop.call("vacuum", "--retain", "0", "--force").exits(0);
    shop.call("verify").exits(0);
  }

  /**
   * A bronze copy whose file has left the input cannot come back, which {@code RepairTest} covers.
   */
  private static Path pick(Shop shop, String kind, Random random) throws IOException {
    Set<String> inInput = Set.copyOf(TestFiles.contentOf(shop.folder().resolve("data")).values());
    try (Stream<Path> paths = Files.walk(shop.lake())) {
      List<Path> matching =
          paths
              .filter(path -> shop.lake().relativize(path).toString().matches(kind))
              .filter(path -> Files.isRegularFile(path) || path.endsWith("_delta_log"))
              .filter(
                  path ->
                      !path.getParent().endsWith("files")
                          || inInput.contains(path.getFileName().toString().replace(".csv", "")))
              .sorted()
              .toList();
      return matching.get(random.nextInt(matching.size()));
    }
  }

  private static void harm(Path path, String fault, Random random) throws IOException {
    if (fault.equals("deleted")) {
      Folders.delete(path);
      return;
    }
    for (Path file : Files.isDirectory(path) ? Folders.list(path) : List.of(path)) {
      byte[] bytes = Files.readAllBytes(file);
      Files.delete(file);
      Files.write(file, Arrays.copyOf(bytes, random.nextInt(Math.max(1, bytes.length - 1))));
    }
  }

  private static void extend(Shop shop) {
    shop.put("new.csv", "at,id,value\n" + (Sensors.NOON + 600L * RUNS - 300) + ",a,50\n");
    shop.call("run").exits(0);
  }

  private static Map<String, List<String>> tables(Shop shop) {
    return Maps.toMap(TABLES, table -> shop.rows(table).stream().sorted().toList());
  }

  private static Shop copyOf(Shop shop) throws IOException {
    Path copy = Files.createTempDirectory(folder, "copy");
    FileUtils.copyDirectory(shop.folder().toFile(), copy.toFile());
    return new Shop(copy);
  }
}
