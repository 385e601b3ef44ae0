package dev.lakehouse.bronze.internal.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.bronze.internal.unpack.UnreadableFile;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WrappedJsonTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      textBlock =
          """
          data    ==> {'meta': {'data': [{'a': 0}], 'x': ']}'}, 'Data': [{'a': 1}, {'a': 2}], 'n': 2} ==> a / 1 / 2
          r.items ==> {'r': {'n': -1, 'items': [{'a': 1}]}}{'r': {'items': []}}{'r': {'items': [{'a': 2}]}} ==> a / 1 / 2
          r.items ==> [{'r': [{'items': [{'a': 1}]}, {'items': [{'a': 2}]}]}]  ==> a / 1 / 2
          data    ==> {'error': 1}{'data': [{'a': 1}, 5, {'a': x}]}{'data': 7} ==> a / ! / 1 / ! / ! / !
          data    ==> {'data': null}{'data': [{'a': 1}]}                       ==> a / 1
          users.* ==> {'users': {'u1': {'a': 1}, 'u2': 3, 'u3': {'a': 2}}}     ==> _key|a / u1|1 / ! / u3|2
          *       ==> {'u1': {'a': 1}, 'u2': {'a': 2}}                         ==> _key|a / u1|1 / u2|2
          data    ==> {'columns': ['a', 'b'], 'data': [[1, 'x'], [2], [3, 4, 5]]} ==> a|b / 1|x / 2| / !
          values  ==> {'values': [['a', 'b'], ['x', 1]]}{'values': [['a', 'b'], ['y', 2]]} ==> a|b / x|1 / y|2
          """)
  void theRecordsAreThoseAtThePath(String path, String json, String table) throws IOException {
    assertThat(TestReader.of(json.replace('\'', '"'), Map.of("records", path)).table())
        .isEqualTo(table);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      textBlock =
          """
          {'data': [{'a': 1}, {'a': 2}                 ==> never closed
          {'data': [{'a': 1}], 'n': 1                  ==> never closed
          [{'data': [{'a': 1}]}                        ==> never closed
          {'data': [{'a': 1, {'a': 2}], 'b': [1]}      ==> cannot be told apart
          {'results': [{'a': 1}, {'a': 2}]}            ==> It has "results"
          """)
  void aFileWhoseRecordsAreInDoubtIsRefused(String json, String message) {
    assertThatThrownBy(() -> TestReader.of(json.replace('\'', '"'), Map.of("records", "data")))
        .isInstanceOf(UnreadableFile.class)
        .hasMessageContaining(message);
  }

  @Test
  void theNamesOfArraysHoldForAllDocumentsAndMayFollowThem() throws IOException {
    Map<String, String> keys = Map.of("records", "data");
    String first = "{\"data\": [[\"x\", \"y\"]], \"columns\": [\"a\", \"b\"]}";
    assertThat(TestReader.of(first + "\n502 Bad Gateway\n" + first, keys).table())
        .isEqualTo("a|b / x|y / ! / x|y");
    assertThatThrownBy(
            () -> TestReader.of(first + first.replace("\"a\", \"b\"", "\"b\", \"a\""), keys))
        .hasMessageContaining("names the columns otherwise");
    assertThatThrownBy(() -> TestReader.of("[[\"a\", \"b\"], [1, 2], [\"b\", \"a\"]]"))
        .hasMessageContaining("names the columns otherwise");
  }

  @Test
  void anArrayOfArraysAndFactsAboutThePageNeedNoKey() throws IOException {
    assertThat(TestReader.of("[[\"name\",\"n\"],\n[\"Ohio\",\"11\"]]").lines())
        .containsExactly("2: Ohio|11");
    assertThat(TestReader.of("[{\"page\":1},\n[{\"a\":1},{\"a\":2}]]").lines())
        .containsExactly("2: 1", "2: 2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      textBlock =
          """
          {'meta': {'n': 2}, 'data': [{'a': 1}]}                                   ==> [data]
          {'type': 'FeatureCollection', 'features': [{'id': 1}]}                   ==> [features]
          {'took': 1, 'hits': {'hits': [{'a': 1}]}}                                ==> [hits.hits]
          {'users': [{'a': 1}, {'a': 2}], 'posts': [{'b': 100}, {'b': 200}]}       ==> [users, posts]
          {'page': 1, 'items': [{'a': 1}]}{'page': 2, 'items': [{'a': 2}]}         ==> [items]
          {'u1': {'a': 1}, 'u2': {'a': 2}, 'u3': {'a': 3}}                         ==> [*]
          {'id': 1, 'items': [{'sku': 'aaaaaaaa'}, {'sku': 'bbbbbbbb'}]}           ==> []
          {'n': 'a', 'items': [{'sku': 'aaaaaa'}]}{'n': 'b', 'items': [{'sku': 'bbbbbb'}]} ==> []
          """)
  void aWrapperIsToldFromARecordWithParts(String json, String paths, @TempDir Path folder)
      throws IOException {
    Path file =
        TestFiles.write(
            folder.resolve("a.gz"), TestPacks.gzip(json.replace('\'', '"').getBytes(UTF_8)));
    assertThat(new FormatDetector(ReadOptionsLoader.of(Map.of())).recordPaths(file))
        .hasToString(paths);
  }

  @Test
  void tasksThatStartAnywhereFindTheRecordsThatWereWritten() throws IOException {
    for (int seed = 0; seed < 60; seed++) {
      Random random = new Random(seed);
      StringBuilder text = new StringBuilder();
      List<String> expected = new ArrayList<>();
      for (int document = 0; document < 8; document++) {
        text.append("{\"x\": [\"]\", {\"r\": {\"d\": [1]}}],")
            .append(random.nextBoolean() ? "\n" : "");
        if (document != 4 && random.nextInt(4) == 0) {
          expected.add(lineOf(text) + ": !");
          text.append("\"y\": 1}\n");
          continue;
        }
        text.append("\"r\": {\"d\": [");
        for (int left = random.nextInt(6) + (document == 4 ? 1 : 0); left > 0; left--) {
          expected.add(lineOf(text) + ": \"}]" + expected.size());
          text.append("{\"a\": \"\\\"}]")
              .append(expected.size() - 1)
              .append(left > 1 ? "\"}," : "\"}")
              .append(random.nextBoolean() ? "\n" : "");
        }
        text.append("], \"z\": {}}}");
      }
      List<String> read =
          TestReader.all(
                  text.toString().getBytes(UTF_8),
                  Map.of("records", "r.d"),
                  1 + random.nextInt(200))
              .get(0)
              .lines();
      assertThat(read)
          .as("seed %d", seed)
          .map(line -> line.replaceFirst("!.*", "!"))
          .isEqualTo(expected);
    }
  }

  private static long lineOf(CharSequence text) {
    return 1 + text.chars().filter(c -> c == '\n').count();
  }
}
