package dev.lakehouse.app.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.app.Terminal;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.store.FileIO;
import dev.lakehouse.core.internal.store.Lease;
import dev.lakehouse.core.internal.store.Stores;
import dev.lakehouse.core.testing.TestServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** What must hold on every object store, shown with the unpacked archive. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class StoreChecks {
  StoreServer store;

  abstract StoreServer start() throws Exception;

  @BeforeAll
  void startStore() throws Exception {
    store = start();
  }

  @AfterAll
  void stopStore() throws IOException {
    store.close();
  }

  @Test
  void recipesRunsInTheStoreAndThenTakesOneNewFile(@TempDir Path folder) throws Exception {
    Path local = Installation.copyOf("recipes", folder);
    List<Path> files = Folders.list(local.resolve("data"));
    String lake = store.address("recipes/my lake");
    Path pipeline =
        Files.writeString(
            folder.resolve("pipeline.yaml"),
            Files.readString(local.resolve("pipeline.yaml"))
                    .replace("files: data", "files: '" + store.address("recipes/in/*.json") + "'")
                    .replace("out/", store.address("recipes/out/"))
                + "lake: "
                + lake
                + "\n");
    store.upload(files.get(0), "recipes/in/" + files.get(0).getFileName());
    store.upload(files.get(1), "recipes/in/" + files.get(1).getFileName());

    assertThat(call("run", pipeline, "--json").exits(0).json().get("status").asText())
        .isEqualTo("published");
    assertThat(call("run", pipeline, "--json").exits(0).json().get("status").asText())
        .isEqualTo("unchanged");
    store.upload(files.get(2), "recipes/in/" + files.get(2).getFileName());
    Terminal third = call("run", pipeline, "--verbose").exits(0);

    assertThat(third.err())
        .containsOnlyOnce("Landed ")
        .contains("Landed \"" + files.get(2).getFileName())
        .contains("silver table recipes: 1 file to add");
    Installation.call("run", local).exits(0);
    Map<String, List<String>> expected = Tables.of(local, List.of());
    assertThat(Tables.of(pipeline, store.conf())).isEqualTo(expected);
    assertThat(
            Tables.rounded(
                Files.readString(
                    store.download("recipes/out/beef_difficulty.csv", folder.resolve("export")))))
        .isEqualTo(Tables.rounded(Files.readString(local.resolve("out/beef_difficulty.csv"))));
    call("report", pipeline, "--output", lake + "/report.html").exits(0);
    Path copy = store.download("recipes/my lake", folder.resolve("copy"));
    assertThat(Files.readString(copy.resolve("report.html")))
        .contains("Run 2 published", "How long does beef take?")
        .doesNotContain("cannot be read");
    assertThat(Tables.of(local, List.of("--lake", copy.toString()))).isEqualTo(expected);
    assertThat(Folders.list(copy.resolve("logs"))).hasSize(2);
    try (Stream<Path> written =
        Files.find(copy, 9, (path, attributes) -> attributes.isRegularFile())) {
      assertThat(written)
          .allSatisfy(
              file ->
                  assertThat(new String(Files.readAllBytes(file), UTF_8))
                      .doesNotContain(store.secret()));
    }
  }

  @Test
  void aSecondWriterIsRefusedUntilTheFirstStopsOrItsLockIsDeleted(@TempDir Path folder)
      throws Exception {
    Path pipeline = bronzeOnly(folder);
    String lake = store.address("locked");

    try (Program first = begin("run", pipeline, "--lake", lake, "--watch")) {
      first.await("Watching");
      assertThat(call("run", pipeline, "--lake", lake).exits(1).err())
          .startsWith("Another run is writing to the lake at " + lake);
      first.handle().destroy();
      first.end().exits(0);
    }
    try (Program killed = begin("run", pipeline, "--lake", lake, "--watch")) {
      killed.await("Watching");
    }
    String refusal = call("run", pipeline, "--lake", lake).exits(1).err().strip();

    assertThat(refusal).containsPattern("its lock ends within [0-9]+ seconds, or when you delete ");
    store
        .files()
        .delete(
            new org.apache.hadoop.fs.Path(refusal.substring(refusal.lastIndexOf(' ') + 1)), false);
    call("run", pipeline, "--lake", lake).exits(0);
  }

  @Test
  void ofWritersThatStartTogetherAtMostOneGetsTheLock() throws Exception {
    Path lake = connected("race");
    Callable<Lease> take =
        () -> {
          try {
            return Lease.take(lake, lake.resolve("locks"), Lease.TERM);
          } catch (LakehouseException e) {
            assertThat(e).hasMessageStartingWith("Another run is writing");
            return null;
          }
        };
    ExecutorService writers = Executors.newCachedThreadPool();
    int won = 0;
    for (int round = 0; round < 5; round++) {
      List<Lease> taken = new ArrayList<>();
      for (Future<Lease> result : writers.invokeAll(Collections.nCopies(4, take))) {
        Optional.ofNullable(result.get()).ifPresent(taken::add);
      }
      taken.forEach(Lease::close);
      assertThat(taken).hasSizeLessThan(2);
      won += taken.size();
    }
    writers.shutdown();
    assertThat(won).isPositive();
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aDeadWritersLockEndsByTheStoresClockAndALiveOnesDoesNot() throws Exception {
    Path lake = connected("expiry");
    Duration term = Duration.ofSeconds(10);
    assertThat(Files.exists(lake)).isFalse();
    store.files().create(store.at("expiry/locks/dead")).close();

    assertThatThrownBy(() -> Lease.take(lake, lake.resolve("locks"), term))
        .hasMessageEndingWith("locks/dead");
    Thread.sleep(term.plusSeconds(1).toMillis());
    try (Lease live = Lease.take(lake, lake.resolve("locks"), term)) {
      Thread.sleep(term.plusSeconds(1).toMillis());
      assertThatThrownBy(() -> Lease.take(lake, lake.resolve("locks"), term))
          .hasMessageStartingWith("Another run is writing");
      assertThat(live.isHeld()).isTrue();
    }
  }

  @Test
  void aRunsRecordIsNeverOverwritten() throws Exception {
    Path record = connected("once/runs/000001.json");
    FileIO.of(record).create(record, "first".getBytes(UTF_8));

    assertThatThrownBy(() -> FileIO.of(record).create(record, "second".getBytes(UTF_8)))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThat(Files.readString(record)).isEqualTo("first");
  }

  @Test
  void wrongCredentialsAreNamedAndNotShown(@TempDir Path folder) throws Exception {
    assertThat(
            failure(folder, store.address("denied"), store.conf(store.port(), store.wrongSecret())))
        .contains("access was denied. Check the credentials")
        .doesNotContain(store.wrongSecret());
    assertThat(store.files().exists(store.at("denied"))).isFalse();
  }

  @Test
  void aMissingBucketIsNamed(@TempDir Path folder) throws Exception {
    assertThat(failure(folder, store.root("absent", store.port()) + "/lake", store.conf()))
        .containsPattern("absent.*: the (bucket|container) does not exist");
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void anEndpointThatRefusesOrNeverAnswersIsNamed(@TempDir Path folder) throws Exception {
    assertThat(failureAt(folder, TestServer.freePort())).contains("the store cannot be reached");
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      assertThat(failureAt(folder, silent.getLocalPort()))
          .containsPattern("the store (did not answer|cannot be reached)");
    }
  }

  Terminal call(Object... arguments) throws Exception {
    return begin(arguments).end();
  }

  private Program begin(Object... arguments) throws Exception {
    return Installation.start(store.jvmOptions(), List.of(arguments), store.conf());
  }

  /** The message of a run that must end by itself, and well before the tests' own patience does. */
  private String failure(Path folder, String lake, List<String> conf) throws Exception {
    Terminal run =
        Installation.start(
                store.jvmOptions(),
                "run",
                bronzeOnly(folder),
                "--lake",
                lake,
                "--verbose",
                "--json",
                conf)
            .end()
            .exits(1);
    assertThat(run.json().get("status").asText()).isEqualTo("failed");
    assertThat(run.out() + run.err())
        .doesNotContain(store.secret())
        .doesNotContain("\tat ")
        .doesNotContain("SLF4J");
    return run.out() + run.err();
  }

  private String failureAt(Path folder, int port) throws Exception {
    return failure(folder, store.root("data", port) + "/lake", store.conf(port, store.secret()));
  }

  private Path connected(String path) {
    Map<String, String> settings = new HashMap<>();
    store
        .settings(store.port(), store.secret())
        .forEach((key, value) -> settings.put("spark.hadoop." + key, value));
    return Stores.of(settings, Map.of()).path(store.address(path));
  }

  private static Path bronzeOnly(Path folder) throws IOException {
    Files.writeString(folder.resolve("a.csv"), "id,name\n1,one\n");
    return Files.writeString(
        folder.resolve("pipeline.yaml"), "pipeline: p\nbronze:\n  raw: { files: a.csv }\n");
  }
}
