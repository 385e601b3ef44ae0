package dev.lakehouse.core.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestSpark;
import dev.lakehouse.core.testing.TestStore;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StoreSettingsTest {
  @AfterEach
  void restore() {
    StoreSettings.use(Map.of(), Map.of());
  }

  @Test
  void eachBucketConnectsWithTheSettingsOfItsOwnPipeline() {
    TestStore.restore();
    Path east = Addresses.path("s3a://east/lake");
    Path west = Addresses.path("s3a://west/lake");

    StoreSettings.use(session("eastern"), Stream.of(east));
    StoreSettings.use(session("western"), Stream.of(west));

    assertThat(Store.of(east).hadoop(east).getConf().get("fs.team")).isEqualTo("eastern");
    assertThat(Store.of(west).hadoop(west).getConf().get("fs.team")).isEqualTo("western");
    StoreSettings.ForTasks sent = StoreSettings.forTasks(TestSpark.session(), Stream.of(east));
    assertThat(sent.settings().value().value().get("fs.team")).isEqualTo("eastern");
    assertThat(sent.stores()).map(Addresses::path).containsExactly(east.getRoot());
  }

  private static SparkSession session(String team) {
    SparkSession spark = TestSpark.session().newSession();
    spark.conf().set("fs.team", team);
    spark.conf().set("fs.s3a.impl", TestStore.class.getName());
    return spark;
  }
}
