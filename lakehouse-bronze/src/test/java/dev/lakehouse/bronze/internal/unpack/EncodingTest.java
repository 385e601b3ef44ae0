package dev.lakehouse.bronze.internal.unpack;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.primitives.Bytes;
import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.bronze.internal.format.Container;
import dev.lakehouse.bronze.internal.format.FileSchema;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EncodingTest {
  private static final String TEXT = "name,price\r\n\"Café\n😀\",€2\r\n日本,3\r\n";

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-32LE,true",
    "UTF-32BE,true",
    "UTF-8,false"
  })
  void unicodeNeedsNoWarning(String encoding, boolean marked) throws IOException {
    TestReader read = TestReader.of(((marked ? "\ufeff" : "") + TEXT).getBytes(encoding));
    assertThat(read.schema().header()).containsExactly("name", "price");
    assertThat(read.lines()).containsExactly("2: Café\n😀|€2", "4: 日本|3");
    assertThat(read.schema().container().encoding()).isEqualTo(encoding);
    assertThat(read.notes()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      windows-1252 | Café
      windows-1252 | Crème brûlée;Müller’s;São João;Größe;½ £;Þórður
      windows-1250 | Łódź;Kraków;Żółć gęślą;Wrocław;Białystok
      windows-1251 | Москва;Санкт-Петербург;молоко и хлеб
      windows-1253 | Αθήνα και Θεσσαλονίκη;το γάλα και το ψωμί;η πόλη της Ελλάδας
      x-MacRoman   | Crème brûlée;Müller;Café au lait;Genève
      IBM850       | München;Gießen;Köln
          IBM850       | Müller;Größe;Café crème;Zürich
      windows-31j  | 東京都;こんにちは世界;お茶とみかん
      GB18030      | 北京市;上海市的人;这是一个中国的产品
      """)
  void aLegacyCodePageIsGuessedAndNamed(String encoding, String values) throws IOException {
    List<String> names = List.of(values.split(";"));
    TestReader read =
        TestReader.of(("name,n\n" + String.join(",1\n", names) + ",1\n").getBytes(encoding));
    assertThat(read.records()).extracting(record -> record.fields().get(0)).isEqualTo(names);
    assertThat(read.notes()).contains("read as " + encoding, "\"encoding\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
  void utf16IsFoundWithoutItsMark(String encoding) throws IOException {
    byte[] bytes = "name,city\nAnn,Köln\nBob,Oslo\n".getBytes(encoding);

    assertThat(TestReader.of(bytes).table()).isEqualTo("name|city / Ann|Köln / Bob|Oslo");
  }

  @ParameterizedTest
  @ValueSource(strings = {"é", "ø12.5", "\ufffd", "עיראק", "it’s", "😀", "日本", "a\0b"})
  void oneWordOfValidUtf8IsEnough(String word) throws IOException {
    TestReader read = TestReader.of("id,name\n1," + word + "\n2,tea\n");

    assertThat(read.table()).isEqualTo("id|name / 1|" + word + " / 2|tea");
  }

  @Test
  void aCharacterThatTwoReadsShareIsSampledWhole() throws IOException {
    byte[] text = ("id,name\n" + "1,plain\n".repeat(99) + "2,日本語\n3,Café").getBytes(UTF_8);
    try (EncodingSample sample = new EncodingSample(new ByteArrayInputStream(text))) {
      for (byte next : text) {
        assertThat(sample.read()).isEqualTo(next & 0xff);
      }
      assertThat(sample.read()).isNegative();

      assertThat(new String(sample.bytes(), UTF_8)).contains("日本語", "é").doesNotContain("\ufffd");
    }
  }

  @Test
  void aFileThatIsSurveyedAgainKeepsItsRecordedEncoding(@TempDir Path folder) throws IOException {
    Path file = Files.write(folder.resolve("a.csv"), "name,n\nCafé,1\n".getBytes("windows-1252"));
    Container recorded = Container.PLAIN.in(Charset.forName("windows-1251"));

    FileSchema schema =
        new FormatDetector(ReadOptionsLoader.of(Map.of()))
            .keepingEncodings(List.of(recorded))
            .detect("a.csv", file)
            .get(0);

    assertThat(TestReader.read(file, schema).get(0).fields()).containsExactly("Cafй", "1");
  }

  @Test
  void aCodePageFirstMetFiftyMegabytesInIsFound() throws IOException {
    String text = "name,n\n" + ("x".repeat(10_000) + ",1\n").repeat(5_000) + "Café €2,1\n";
    assertThat(Iterables.getLast(TestReader.of(text.getBytes("windows-1252"), 8 << 20).records()))
        .hasToString("5002: Café €2|1");
  }

  @Test
  void aStrayByteCostsItsRowEvenBeforeTheFirstGoodCharacter() throws IOException {
    byte[] bytes =
        Bytes.concat(
            "name,n\nbad ".getBytes(UTF_8),
            new byte[] {(byte) 0xe9},
            (",1\n" + "plain,2\n".repeat(20_000) + "Crème brûlée à Genève déjà goûtée,3\n")
                .getBytes(UTF_8));
    List<String> lines = TestReader.of(bytes).lines();
    assertThat(lines.get(0)).startsWith("2: ! \"name\" holds bytes that are not UTF-8");
    assertThat(lines.subList(1, lines.size()))
        .noneMatch(line -> line.contains("!"))
        .endsWith("20003: Crème brûlée à Genève déjà goûtée|3");
  }

  @Test
  void halfACharacterInUtf16CostsItsRow() throws IOException {
    byte[] bytes =
        Bytes.concat(
            "\ufeffa,b\n".getBytes(UTF_16LE),
            new byte[] {0, (byte) 0xdc},
            "x,1\ny,2\n".getBytes(UTF_16LE));
    assertThat(TestReader.of(bytes).table()).isEqualTo("a|b / ! / y|2");
  }

  @Test
  void aNamedEncodingIsUsedWithoutAWarningEvenIfItsBytesLookLikeSeparators() throws IOException {
    TestReader read =
        TestReader.of("a|b\nポ表|1\n".getBytes("Shift_JIS"), Map.of("encoding", "Shift_JIS"));
    assertThat(read.records().get(0).fields()).containsExactly("ポ表", "1");
    assertThat(read.notes()).isEmpty();
  }

  @Test
  void jsonIsDecodedInTheSameWay() throws IOException {
    String json = "{\"name\":\"Café\"}\r{\"name\":\"Tea\"}\r";
    assertThat(TestReader.of(("\ufeff" + json).getBytes(UTF_16LE)).lines())
        .containsExactly("1: Café", "2: Tea")
        .isEqualTo(TestReader.of(json.getBytes("windows-1252")).lines());
  }
}
