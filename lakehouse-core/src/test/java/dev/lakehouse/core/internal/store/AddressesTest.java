package dev.lakehouse.core.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.loader.UserPaths;
import dev.lakehouse.core.text.Secrets;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AddressesTest {
  @Test
  void aPathInAStoreBehavesAsOneOnADisk() {
    Random random = new Random(8);
    List<String> names = List.of("a", "b c", "100%", "x:y", "é", "#?");
    Supplier<String> some =
        () ->
            String.join(
                "/",
                random.ints(1 + random.nextInt(3), 0, names.size()).mapToObj(names::get).toList());
    for (int i = 0; i < 300; i++) {
      String one = "/" + some.get();
      String other = "/" + some.get();
      Path path = Addresses.path("s3a://b" + one);
      Path second = Addresses.path("s3a://b" + other);

      assertThat(Addresses.forHadoop(path).toUri().getPath()).isEqualTo(one);
      assertThat((Object) Addresses.path(path.toString())).isEqualTo(path);
      assertThat(path.relativize(second).toString())
          .isEqualTo(Path.of(one).relativize(Path.of(other)).toString());
      assertThat(path.resolve(".." + other).normalize().toString())
          .isEqualTo("s3a://b" + Path.of(one).resolve(".." + other).normalize());
      assertThat(path.startsWith(second)).isEqualTo(Path.of(one).startsWith(other));
      assertThat(path.endsWith(other.substring(1)))
          .isEqualTo(Path.of(one).endsWith(other.substring(1)));
      assertThat(path.startsWith(Addresses.path("s3a://another" + one))).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "s3a://id:hush/hush@bucket/x",
        "abfss://c@a.dfs.core.windows.net/x?sv=1&sig=hush",
        "abfss://c:hush@a/x",
        "https://u:hush@host/x",
        "s3a://*/hush"
      })
  void anAddressThatCannotBeUsedIsRefusedAndNotRepeated(String address) {
    assertThatThrownBy(() -> UserPaths.require(address))
        .isInstanceOf(LakehouseException.class)
        .hasMessageMatching(".*(is not of the form|are not supported).*")
        .hasMessageNotContaining("hush");
  }

  @Test
  void credentialsAreHiddenByTheirValuesAndByTheirPlaces() {
    Secrets.learn("spark.hadoop.fs.azure.account.key.a.dfs.core.windows.net", "a+known/value==");
    Secrets.learn("spark.hadoop.fs.s3a.endpoint", "an-endpoint");

    assertThat(
            LakehouseException.failed(
                "a+known/value== an-endpoint https://h/p?sv=1&sig=abc%3D&sp=r fs.s3a.secret.key=short s3a://id:key@b/x abfss://c@a:1/x"))
        .hasMessage(
            "[hidden] an-endpoint https://h/p?sv=1&sig=[hidden]&sp=r fs.s3a.secret.key=[hidden] s3a://[hidden]@b/x abfss://c@a:1/x");
  }
}
