package dev.lakehouse.bronze.internal.format.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.lakehouse.bronze.internal.format.TestReader;
import dev.lakehouse.core.internal.pipeline.ReadLimits;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DelimitedRecordsTest {
  private static final String HEADER = "code\tname\tsalt\n";

  @Test
  void aRecordWithAnExtraFieldShiftsNothing() throws IOException {
    assertThat(TestReader.of(HEADER + "001\tOat\tbar\t0.4\n002\tTea\t0").lines())
        .containsExactly("2: ! the record has 4 fields, expected 3", "3: 002|Tea|0");
  }

  @Test
  void quotesInAnUnquotedFileAreText() throws IOException {
    assertThat(TestReader.of(HEADER + "001\t\"Big oat bar\t0.4\n002\t12\" pizza\t1.1").lines())
        .containsExactly("2: 001|\"Big oat bar|0.4", "3: 002|12\" pizza|1.1");
  }

  @Test
  void twoStrayQuotesInOneColumnOfATabbedFileDoNotJoinItsRows() throws IOException {
    assertThat(TestReader.of(HEADER + "1\t\"Big\t0.4\n2\tTea\t0\n3\tpizza 12\"\t1.1\n").lines())
        .containsExactly("2: 1|\"Big|0.4", "3: 2|Tea|0", "4: 3|pizza 12\"|1.1");
  }

  @Test
  void aQuotedFieldMaySpanLines() throws IOException {
    assertThat(TestReader.of("id,note\n1,\"stir\n2,then bake\"\n3,x").lines())
        .containsExactly("2: 1|stir\n2,then bake", "4: 3|x");
  }

  @Test
  void aBackslashEscapesNothing() throws IOException {
    assertThat(TestReader.of("a,b,c\n1,\"say \"\"hi\"\", then go\",\"C:\\tmp\\\"").lines())
        .containsExactly("2: 1|say \"hi\", then go|C:\\tmp\\");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"x,\"a\",\"b\"", "\"x\",\"a,\"b\"", "\"x\",\"a\",\"b"})
  void oneQuoteThatIsNeverClosedCostsOneRow(String broken) throws IOException {
    String rows =
        IntStream.range(0, 10_000)
            .mapToObj(i -> i == 5000 ? broken : "\"" + i + "\",\"a\",\"b\"")
            .collect(joining("\n"));

    TestReader read = TestReader.of("id,a,b\n" + rows);

    assertThat(read.records())
        .hasSize(10_000)
        .filteredOn(record -> record.problem() != null)
        .extracting(TestReader.Read::line)
        .containsExactly(5002L);
  }

  @Test
  void aStrayQuoteThatPairsWithALaterOneDoesNotSwallowTheRowsBetween() throws IOException {
    assertThat(
            TestReader.of("a,b,c\n0,\"x,y\",z\n0,\"x,y\",z\n1,\"open,1\n2,b,2\n3,c,12\"\n").lines())
        .endsWith(
            "4: ! a quote opens a field and is not closed at the field's end",
            "5: 2|b|2",
            "6: 3|c|12\"");
  }

  @Test
  void quotingIsDecidedByTheWholeFileAndNotItsStart() throws IOException {
    String start = HEADER + "1\tplain\t0\n".repeat(50_000);

    assertThat(Iterables.getLast(TestReader.of(start + "2\t\"a\tb\"\t0\n").lines()))
        .isEqualTo("50002: 2|a\tb|0");
    assertThat(Iterables.getLast(TestReader.of(start + "2\t\"a b\t0\n").lines()))
        .isEqualTo("50002: 2|\"a b|0");
  }

  @Test
  void aLineOfThousandsOfCommasIsOneBrokenRecord() throws IOException {
    assertThat(TestReader.of("a,b,c\n" + ",".repeat(21_000) + "\n1,2,3\n").lines())
        .containsExactly("2: ! the record has 21,001 fields, expected 3", "3: 1|2|3");
  }

  @Test
  void aRecordPastTheLimitIsReportedAndItsNeighboursLoad() throws IOException {
    byte[] bytes =
        ("a,b\n1,2\n3," + "x".repeat(ReadLimits.DEFAULT.recordSize() + 5) + "\n4,5\n")
            .getBytes(UTF_8);

    assertThat(TestReader.of(bytes, 1).lines())
        .containsExactly(
            "2: 1|2",
            "3: ! the record is longer than 16.0 MB, the \"record_size\" in the source's \"limits\"",
            "4: 4|5");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void blankLinesAreNoRecordsButCountAsLines(String end) throws IOException {
    TestReader read =
        TestReader.of("\ufeff" + String.join(end, "", "a;b", "1,5;\"x\"", "", "  ", "2,5;y", ""));

    assertThat(read.schema().header()).containsExactly("a", "b");
    assertThat(read.lines()).containsExactly("3: 1,5|x", "6: 2,5|y");
  }

  @Test
  void emptyAndRepeatedNamesBecomeDistinct() throws IOException {
    assertThat(TestReader.of("id,Salt,salt,,id,id_2\n").schema().header())
        .containsExactly("id", "Salt", "salt", "column_4", "id_3", "id_2");
  }

  @Test
  void givenOptionsWinOverDetection() throws IOException {
    Map<String, Object> options =
        Map.of(
            "encoding",
            "windows-1252",
            "delimiter",
            "~",
            "quote",
            "'",
            "header",
            List.of("name", "price"),
            "skip_lines",
            1);

    assertThat(
            TestReader.of("A title, with, commas\n'Café ~'~€2\n".getBytes("windows-1252"), options)
                .lines())
        .containsExactly("2: Café ~|€2");
  }
}
