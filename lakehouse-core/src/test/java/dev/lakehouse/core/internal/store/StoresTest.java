package dev.lakehouse.core.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.testing.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoresTest {
  @TempDir Path folder;

  @Test
  void eachPathOfABucketConnectsWithItsOwnSettingsAlsoAfterItHasTravelled() throws IOException {
    String address = TestStore.address("s3a", folder.resolve("only-for-east/a.txt"));
    Path east = as("east").path(address);
    Path west = as("west").adopt(east);
    Files.writeString(east, "tea");

    assertThat((Object) west).isEqualTo(east);
    assertThatThrownBy(() -> Files.size(west)).hasMessageContaining("access was denied");
    assertThatThrownBy(() -> Files.size(travelled(west))).hasMessageContaining("access was denied");
    assertThat(Files.readString(travelled(east))).isEqualTo("tea");
    assertThat((Object) travelled(folder)).isEqualTo(folder);
  }

  @Test
  void equalSettingsShareOneConnectionThatNoLibraryCloses() throws IOException {
    Path path = as("east").path(TestStore.address("s3a", folder));
    FileSystem own = FileIO.of(path).hadoop(path);
    Configuration forLibraries = FileIO.of(path).hadoopSettings(path);

    Addresses.forHadoop(path).getFileSystem(forLibraries).close();

    for (Path same : List.of(travelled(path), as("east").adopt(path))) {
      assertThat(FileIO.of(same).hadoop(same)).isSameAs(own);
    }
    Path other = as("west").adopt(path);
    assertThat(FileIO.of(other).hadoop(other)).isNotSameAs(own);
  }

  private static Stores as(String user) {
    return Stores.of(Map.of("spark.hadoop." + TestStore.KEY, user), Map.of());
  }

  private static Path travelled(Path path) {
    return SerializationUtils.roundtrip(new PortablePath(path)).path();
  }
}
