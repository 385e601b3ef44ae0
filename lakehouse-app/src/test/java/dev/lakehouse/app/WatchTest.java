package dev.lakehouse.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.app.internal.planning.RunRequest;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.Outcome;
import dev.lakehouse.app.internal.running.Runner;
import dev.lakehouse.app.internal.watch.Watch;
import dev.lakehouse.app.result.ProgressListener;
import dev.lakehouse.app.result.WatchResult;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Takes a watch through its triggers one at a time. {@link WatchProcessTest} has the real thing.
 */
class WatchTest implements ProgressListener {
  @TempDir Path folder;
  private final List<String> events = new ArrayList<>();
  private Instant now = Instant.now().plusSeconds(3600);
  private Runner runner;

  private void published(Outcome outcome) {
    events.add("published " + outcome.sources().get("raw").landed());
  }

  @Override
  public void held(WatchResult.Held file, String reason) {
    events.add("held " + file.name() + ": " + reason);
  }

  @Override
  public void waiting(String message) {
    events.add("trouble: " + message);
  }

  @AfterEach
  void release() {
    runner.close();
  }

  @Test
  void badFilesOfEachKindAreHeldBackWhileTheOthersGoInAsOneBatch() {
    Sensors sensors = new Sensors(folder, Sensors.YAML);
    sensors.put(60, 61);

    TestFiles.write(
        sensors.shop.folder().resolve("data/damaged.gz"),
        new byte[] {0x1f, (byte) 0x8b, 8, 0, 1, 2, 3});
    sensors.shop.put("narrow.csv", "at,id\n1,a\n");
    sensors.put("noon,a,1\n".repeat(9));
    sensors.put(0, 1);
    Watch watch = watch(sensors.shop);

    watch.look();
    assertThat(events)
        .satisfiesExactlyInAnyOrder(
            event -> assertThat(event).startsWith("held damaged.gz: Cannot read"),
            event ->
                assertThat(event).startsWith("held narrow.csv").contains("has no column \"value\""),
            event -> assertThat(event).startsWith("held f2.csv").contains("max_quarantined"),
            event -> assertThat(event).isEqualTo("published [f1.csv, f3.csv]"));

    events.clear();
    now = now.plusSeconds(60);
    watch.look();
    sensors.shop.put("narrow.csv", "at,id,value\n" + (Sensors.NOON + 3720) + ",a,1\n");
    watch.look();
    assertThat(events).containsExactly("published [narrow.csv]");
    assertThat(sensors.windows()).containsExactly("12:00 2 closed", "13:00 3 open");
    assertThat(watch.heldFiles()).hasSize(2);
    assertThat(sensors.shop.call("run").exits(1).err()).contains("Another run is writing");
  }

  @Test
  void aPipelineWithoutAWindowIsWatchedFromAnEmptyFolderAndFilesThatPassOnlyTogetherDo() {
    Shop shop = new Shop(folder);
    shop.define(Shop.YAML.replace("max_quarantined: 40%", "min_rows: 2"));
    Watch watch = watch(shop);
    watch.look();
    shop.put("a.csv", "id,item,price\n1,tea,2\n");
    watch.look();
    shop.put("b.csv", "id,item,price\n2,tea,3\n");
    watch.look();
    watch.look();

    assertThat(events)
        .satisfiesExactly(
            event -> assertThat(event).startsWith("trouble: No file matches"),
            event -> assertThat(event).startsWith("held a.csv").contains("min_rows"),
            event -> assertThat(event).isEqualTo("published [a.csv, b.csv]"));
    assertThat(shop.rows("totals")).containsExactly("tea,5.0");
  }

  @Test
  void aFileWaitsWhileItIsWrittenAndIsTriedAgainAfterAFaultOfTheLake() throws IOException {
    Shop shop = Shop.in(folder);
    shop.define(Shop.YAML + "    export: { csv: out/totals.csv }\n");
    Path obstacle = Files.createDirectories(shop.folder().resolve("out/totals.csv"));
    now = Files.getLastModifiedTime(shop.folder().resolve("data/a.csv")).toInstant();
    Watch watch = watch(shop);
    watch.look();
    assertThat(events).isEmpty();

    now = now.plusSeconds(2);
    watch.look();
    Files.delete(obstacle);
    watch.look();
    assertThat(events).singleElement().asString().contains("held a.csv", "a folder is in the way");

    now = now.plusSeconds(60);
    watch.look();
    assertThat(events).endsWith("published [a.csv]");
  }

  @Test
  void theCheckpointCanBeDeletedUnderARunningStream() throws IOException {
    Sensors sensors = new Sensors(folder, Sensors.YAML);
    Watch watch = watch(sensors.shop);
    for (int minute = 0; minute < 4; minute++) {
      sensors.put(minute);
      watch.look();
      if (minute == 1) {
        Folders.delete(sensors.checkpoint());
      }
    }

    assertThat(events).hasSize(4).allMatch(event -> event.startsWith("published"));
    assertThat(sensors.windows()).containsExactly("12:00 4 open");
  }

  @Test
  void anEditIsAppliedAtTheStartThoughOnlyABadFileIsWaiting() {
    Sensors sensors = new Sensors(folder, Sensors.YAML);
    sensors.put(0, 20);
    sensors.run();
    sensors.put("noon,a,1\n".repeat(9));
    sensors.shop.define(Sensors.YAML.replace("size: 10m", "size: 1h"));
    Watch watch = watch(sensors.shop);
    watch.look();
    watch.look();

    assertThat(events)
        .satisfiesExactly(
            event -> assertThat(event).startsWith("held f2.csv"),
            event -> assertThat(event).isEqualTo("published []"));
    assertThat(sensors.windows()).containsExactly("12:00 2 open");
  }

  @Test
  void aFileThatLandedBeforeItsCommitFailedIsPublishedOnceTheLakeIsMended() throws IOException {
    Shop shop = Shop.in(folder);
    Path obstacle = shop.lake().resolve("gold/totals/_delta_log");
    Watch watch = watch(shop);
    Lake.at(shop.lake()).mark();
    TestFiles.write(obstacle, new byte[] {1});
    watch.look();
    assertThat(runner.arrivals(RunRequest.NONE)).isEmpty();
    assertThat(events).noneMatch(event -> event.startsWith("published"));

    Files.delete(obstacle);
    now = now.plusSeconds(60);
    watch.look();
    assertThat(events).endsWith("published []");
    assertThat(shop.rows("totals")).isNotEmpty();
  }

  private Watch watch(Shop shop) {
    PipelineFile file = PipelineFile.read(shop.folder(), Map.of());
    runner =
        new Invocation(file, file.pipeline(), TestSpark::session, false, ProgressListener.SILENT)
            .runner();
    return new Watch(runner, RunRequest.NONE, this, this::published, () -> now);
  }
}
