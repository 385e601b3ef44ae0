package dev.lakehouse.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.lake.Folders;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.table.committing.TableStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.mockito.MockedStatic;
import org.mockito.Mockito;

/**
 * Stops a command at each of its writes in turn. Every change to a lake is a call to {@link
 * Folders}, or a Delta commit between two of them, and all but those in the staging folder are made
 * by the command's own thread.
 */
@Tag("sweep")
class CrashTest {
  private static final String YAML =
      Shop.YAML + "    format: parquet\n    export: { csv: out/totals.csv }\n";
  private static final Set<String> WRITES =
      Set.of("create", "moveAll", "sync", "delete", "link", "replace");

  @TempDir Path folder;

  /**
   * No handler of the product catches it, so nothing is cleaned up, as when the process is killed.
   */
  private static final class Killed extends Error {
    private static final long serialVersionUID = 1L;
  }

  @ParameterizedTest
  @CsvSource({"first run, false", "update, false", "update, true", "rollback, false"})
  void aFaultAtAnyWriteShowsNoMixAndTheNextRunMendsIt(String scene, boolean diskIsFull)
      throws IOException {
    Shop start = prepare(scene);
    List<String> before = visible(start);
    Shop clean = copyOf(start);
    act(clean, scene).exits(0);
    List<String> after = visible(clean);
    clean.call("run", "--full-refresh").exits(0);
    List<String> expected = everything(clean);

    int write = 0;
    for (Shop shop; fails(shop = copyOf(start), scene, ++write, diskIsFull); ) {
      assertThat(visible(shop)).as("after a fault at write %d", write).isIn(before, after);
      shop.call("vacuum", "--retain", "0", "--force");
      shop.call("run").exits(0);
      assertThat(everything(shop)).as("after a fault at write %d", write).isEqualTo(expected);
    }
    assertThat(write).isGreaterThan(10);
  }

  private Shop prepare(String scene) {
    Shop shop = Shop.in(folder.resolve("start"));
    shop.define(YAML);
    if (!scene.equals("first run")) {
      shop.call("run").exits(0);
      shop.put("b.csv", "id,item,price\n1,tea,9\n5,jam,1\n6,jam,x\n");
    }
    if (scene.equals("rollback")) {
      shop.call("run").exits(0);
    }
    return shop;
  }

  /**
   * Lets writes succeed up to the given one, and from there on none. Says whether it came to that.
   */
  static boolean fails(Shop shop, String scene, int firstFault, boolean diskIsFull) {
    AtomicInteger writes = new AtomicInteger();
    try (MockedStatic<Folders> unused =
        Mockito.mockStatic(
            Folders.class,
            call -> {
              String method = call.getMethod().getName();
              if (WRITES.contains(method)
                  && !(diskIsFull && method.equals("delete"))
                  && writes.incrementAndGet() >= firstFault) {
                throw diskIsFull ? new IOException("No space left on device") : new Killed();
              }
              return call.callRealMethod();
            })) {
      Terminal call = act(shop, scene);
      if (writes.get() >= firstFault) {
        assertThat(call.exits(1).err()).contains("No space left on device", "free space");
      }
    } catch (Killed expected) {
      return true;
    }
    return writes.get() >= firstFault;
  }

  private static Terminal act(Shop shop, String scene) {
    return scene.equals("rollback") ? shop.call("rollback", "--to", 1) : shop.call("run");
  }

  /** Only a lake in which nothing is published may have no table to show. */
  private static List<String> visible(Shop shop) {
    boolean isEmpty = Lake.at(shop.lake()).runs().last(RunRecord.Status.PUBLISHED).isEmpty();
    List<String> tables = new ArrayList<>();
    for (String table : List.of("raw", "sales", "sales_quarantine", "totals")) {
      Terminal show = shop.call("show", table, "--format", "csv");
      if (isEmpty) {
        assertThat(show.exits(1).err()).contains("Nothing has been published");
      } else {
        assertThat(show.lines()).as("%s has a header and rows", table).hasSizeGreaterThan(1);
        tables.add(show.lines().stream().sorted().collect(joining("\n")));
      }
    }
    return tables;
  }

  /** Also what other engines see, by Delta Kernel's latest version, and the export. */
  private static List<String> everything(Shop shop) throws IOException {
    TableStore store = new TableStore(Lake.at(shop.lake()));
    assertThat(Lake.at(shop.lake()).runs().last().orElseThrow().tables().values())
        .allMatch(table -> store.isCurrent(table.version()));
    return ImmutableList.<String>builder()
        .addAll(visible(shop))
        .add(Files.readString(shop.folder().resolve("out/totals.csv")))
        .build();
  }

  private Shop copyOf(Shop shop) throws IOException {
    Path copy = folder.resolve("copy");
    Folders.delete(copy);
    org.apache.commons.io.FileUtils.copyDirectory(shop.folder().toFile(), copy.toFile());
    return new Shop(copy);
  }
}
