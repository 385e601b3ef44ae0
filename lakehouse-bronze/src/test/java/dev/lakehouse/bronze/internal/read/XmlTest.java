package dev.lakehouse.bronze.internal.read;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.bronze.internal.detect.FormatDetector;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import dev.lakehouse.core.internal.pipeline.Expansion;
import dev.lakehouse.core.testing.TestFiles;
import dev.lakehouse.core.testing.TestPacks;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class XmlTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      <r a='1'/><r><a>2</a></r><r/>                              | a       | string        | 1; 2; null
      <r><p c='EUR'>4</p></r><r><p>5</p></r><r><p c='EUR'/></r>  | p       | string        | 4; 5; null
      <r><p c='EUR'>4</p></r><r><p>5</p></r>                     | p._text | string        | 4; 5
      <r><p c='EUR'>4</p></r><r><p>5</p></r>                     | p.c     | string        | EUR; null
      <r><t>a</t></r><r><t>b</t><u/><t k='1'>c</t></r>           | t       | array<string> | ["a"]; ["b","c"]
      <r><t>a</t></r><r><t>b</t><t>c</t></r>                     | t.0     | string        | a; b
      <r><t>a</t></r><r><t>b</t><t>c</t></r>                     | t       | string        | a; several
      <r><l n='1'/></r><r><l n='2'/><l n='3'/></r>               | l.n     | int           | 1; several
      <r><l n='1'/></r><r><l n='2'/><l n='3'/></r>               | l.n     | array<int>    | ["1"]; ["2","3"]
      <r><l><n u='g'>1</n></l></r>                               | l       | array<struct<n:array<int>>> | [{"n":["1"]}]
      <r id='1'><id>2</id></r><r id='3'/>                        | @id     | string        | 1; 3
      <r><a> x <b>y</b> &amp; <![CDATA[<z>]]></a></r>            | a       | string        | x y & <z>
      <r><a xsi:nil='true'/><d:a>1</d:a></r>                     | a       | string        | null
      <r><a>2</a><d:a>1</d:a></r>                                | d:a     | string        | 1
      """)
  void aValueDependsOnItsRecordAndItsTypeAlone(
      String records, String path, String type, String values) throws IOException {
    WantedColumn column = WantedColumn.optional("c", List.of(path), DataType.fromDDL(type));

    assertThat(read(files("<all>" + records + "</all>", "r"), List.of(column), null))
        .isEqualTo(values);
  }

  @Test
  void oneElementExplodesLikeSeveral() throws IOException {
    List<BronzeFile> files =
        files(
            """
        <all>
          <r id='1'><l n='a'><t>x</t></l></r>
          <r id='2'><l n='b'><t>y</t><t k='1'>z</t></l><l n='c'><t>w</t></l></r>
        </all>""",
            "all.r");
    List<WantedColumn> columns =
        Stream.of("id", "l.n", "l._index", "l.t", "_index", "_line")
            .map(path -> WantedColumn.text("c" + path.replace('.', '_'), path))
            .toList();

    assertThat(read(files, columns, new Expansion.Explode("l.t", false)))
        .isEqualTo("1 a 0 x 0 2; 2 b 0 y 0 3; 2 b 0 z 1 3; 2 c 1 w 0 3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      <a><b x='1'/><b x='2'/></a>                                                    | [b]
      <orders><order id='1'><l n='1'/><l n='2'/></order></orders>                    | [order]
      <order id='1'><l n='1'/><l n='2'/></order>                                     | []
      <rss v='2'><channel><title>t</title><item><a>1</a></item></channel></rss>      | [channel.item]
      <feed><id>u</id><entry><id>1</id></entry><entry><id>2</id></entry></feed>      | [entry]
      <e><s>t</s><c><c day='1'><c r='1'/><c r='2'/></c></c></e>                      | [c.c]
      <e><s>t</s><c><c day='1'><c r='1'/><c r='2'/></c><c day='2'><c r='1'/></c></c></e> | [c.c]
      <map><node x='1'/><node x='2'/><way y='1'/><way y='2'/></map>                  | [node, way]
      <a><a x='1'/><a x='2'/></a>                                                    | [a.a]
      <person><name>n</name><home><city>c</city></home></person>                     | []
      """)
  void findsWhereTheRecordsAre(String xml, String paths) throws IOException {
    assertThat(
            new FormatDetector(ReadOptionsLoader.of(Map.of()))
                .recordPaths(TestFiles.write(folder.resolve("a"), xml)))
        .hasToString(paths);
  }

  @Test
  void aFileWithoutItsRecordsIsRefusedUnlessItsListIsEmpty() throws IOException {
    assertThat(files("<all/>", "r").get(0).schema().notes())
        .singleElement()
        .asString()
        .contains("read as empty");
    assertThatThrownBy(() -> files("<Error><Code>Denied</Code></Error>", "r"))
        .hasMessageContaining("no element \"r\"");
    assertThatThrownBy(() -> files("<all><list><s a='1'/><s a='2'/></list></all>", "list.r"))
        .hasMessageContaining("It has \"list.s\"");
  }

  @Test
  void theDeclaredEncodingIsUsedAndAWrongOneIsRefused() throws IOException {
    String xml = "<?xml version='1.0' encoding='%s'?><r a='é'/>";
    for (byte[] bytes :
        List.of(
            xml.formatted("ISO-8859-1").getBytes(ISO_8859_1),
            xml.formatted("UTF-16").getBytes(StandardCharsets.UTF_16),
            TestPacks.gzip(("\ufeff" + xml.formatted("UTF-8")).getBytes(UTF_8)))) {
      assertThat(read(files("a", bytes, Map.of()), List.of(WantedColumn.text("a", "a")), null))
          .isEqualTo("é");
    }
    assertThatThrownBy(() -> files("a", xml.formatted("UTF-8").getBytes(ISO_8859_1), Map.of()))
        .hasMessageContaining("\"encoding\"");
  }

  @Test
  void whatOnlyLooksLikeRecordsOfXmlIsNotTakenForThem() throws IOException {
    assertThat(
            files("a.txt", "<DATE>\t<OPEN>\n2024-01-01\t1\n".getBytes(UTF_8), Map.of())
                .get(0)
                .header())
        .hasSize(2);
    assertThatThrownBy(
            () -> files("a.csv", "<?xml version='1.0'?><Error/>".getBytes(UTF_8), Map.of()))
        .hasMessageContaining("error page");
    assertThatThrownBy(() -> files("<?xml version='1.0'?><html><body/></html>", "body"))
        .hasMessageContaining("HTML");
    assertThatThrownBy(
            () -> files("<Workbook xmlns='urn:schemas-microsoft-com:office:spreadsheet'/>", "r"))
        .hasMessageContaining("saved as plain XML");
  }

  @Test
  void theLimitsHold() {
    Map<String, String> limits = Map.of("record_size", "1MB", "columns", "50");
    String much = "x".repeat(2_000_000);
    Map.of(
            "<r>" + much + "</r>",
            "record_size",
            "<r a='" + much + "'/>",
            "record_size",
            "<!--" + much + "-->",
            "record_size",
            "<r>" + "<a/>".repeat(500_000) + "</r>",
            "record_size",
            "<a>".repeat(100_000),
            "json_depth",
            IntStream.range(0, 60).mapToObj(i -> "<a" + i + "/>").collect(joining()),
            "\"columns\"",
            "<r/><r>",
            "not well-formed on line 1")
        .forEach(
            (content, message) ->
                assertThatThrownBy(
                        () ->
                            files(
                                "a.xml",
                                ("<all>" + content + "</all>").getBytes(UTF_8),
                                Map.of("records", "r", "limits", limits)))
                    .hasMessageContaining(message));
  }

  @Test
  void noEntityIsExpandedAndNothingIsFetched() throws IOException {
    Path secret = TestFiles.write(folder.resolve("secret"), "kept away");
    try (ServerSocket listener = new ServerSocket(0, 10, InetAddress.getByName("127.0.0.1"))) {
      String url = "http://127.0.0.1:" + listener.getLocalPort() + "/a";
      String outside =
          "<!DOCTYPE all SYSTEM '" + url + "' [<!ENTITY % p SYSTEM '" + url + "'> %p;]>";
      assertThat(files(outside + "<all><r a='1'/></all>", "r").get(0).records()).isEqualTo(1);
      for (String entity :
          List.of("SYSTEM '" + url + "'", "SYSTEM '" + secret.toUri() + "'", "'inside'")) {
        String xml = "<!DOCTYPE all [<!ENTITY e " + entity + ">]><all><r>&e;</r></all>";
        byte[] ods =
            TestPacks.zip(
                Map.of(
                    "mimetype",
                    "application/vnd.oasis.opendocument.spreadsheet",
                    "content.xml",
                    xml));
        byte[] xlsx =
            TestPacks.zip(
                Map.of(
                    "[Content_Types].xml",
                    xml,
                    "xl/workbook.xml",
                    xml,
                    "xl/_rels/workbook.xml.rels",
                    xml));

        assertThatThrownBy(() -> files(xml, "r")).hasMessageContaining("a DTD is never read");
        assertThatThrownBy(() -> files("a", ods, Map.of()))
            .hasMessageContaining("a DTD is never read");
        assertThatThrownBy(() -> files("a", xlsx, Map.of()))
            .hasMessageContaining("a DTD is never read");
      }
      listener.setSoTimeout(1);
      assertThatThrownBy(listener::accept).isInstanceOf(SocketTimeoutException.class);
    }
  }

  private List<BronzeFile> files(String xml, String records) throws IOException {
    return files("a.xml", xml.getBytes(UTF_8), Map.of("records", records));
  }

  private List<BronzeFile> files(String name, byte[] bytes, Map<String, ?> keys)
      throws IOException {
    return BronzeFile.inPlace(
        name, Files.write(folder.resolve(name), bytes), ReadOptionsLoader.of(keys));
  }

  private static String read(
      List<BronzeFile> files, List<WantedColumn> columns, Expansion expansion) throws IOException {
    List<String> rows = new ArrayList<>();
    try (RecordCursor cursor =
        SourceScan.of(files, columns, Optional.ofNullable(expansion)).cursor()) {
      while (cursor.next()) {
        String problem = cursor.record().problem();
        rows.add(
            problem != null
                ? problem.replaceFirst(".*(several).*", "$1")
                : IntStream.range(0, columns.size())
                    .mapToObj(i -> String.valueOf(cursor.value(i)))
                    .collect(joining(" ")));
      }
    }
    return String.join("; ", rows);
  }
}
