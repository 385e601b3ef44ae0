package dev.lakehouse.bronze.internal.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.google.common.collect.ImmutableMap;
import dev.lakehouse.bronze.internal.format.TestReader;
import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonRecordsTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"a\":1.10,\"b\":\"x}\\\"\"}\n\n{\"a\":null,\"c\":[1, {\"d\":true}]}\n",
        "\ufeff[{\"a\":1.10,\"b\":\"x}\\\"\"},\r\n\r\n{\"a\":null,\"c\":[1, {\"d\":true}]}]",
        "{\"a\":1.10,\n\"b\":\"x}\\\"\"}\n{\n  \"a\": null,\n  \"c\": [\n1,\n{\"d\":true}\n]\n}"
      })
  void linesAnArrayAndPrettyDocumentsGiveTheSameRecords(String json) throws IOException {
    TestReader read = split(json);

    assertThat(read.schema().header()).containsExactly("a", "b", "c");
    assertThat(read.lines()).containsExactly("1: 1.10|x}\"|", "3: ||[1,{\"d\":true}]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {"name":"C"}me":"D"}        | more text after its JSON object
      {"name":"C"}{"name":"D"}    | more text after its JSON object
      {"name":"C","ingr{"name":1} | not valid JSON (Unexpected character ('n'))
      {"name":"C"                 | not valid JSON (Unexpected end-of-input)
      {"name":"C","name":"D"}     | not valid JSON (Duplicate field 'name')
      ["C"]                       | not a JSON object
      """)
  void aBrokenLineCostsOnlyItself(String line, String reason) throws IOException {
    assertThat(split("{\"name\":\"A\"}\n" + line + "\n{\"name\":\"B\"}\n").lines())
        .satisfiesExactly(
            first -> assertThat(first).isEqualTo("1: A"),
            second -> assertThat(second).startsWith("2: ! ").endsWith(reason),
            third -> assertThat(third).isEqualTo("3: B"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "  {\n    \"n\": oops\n  },",
        "  {\n    \"n\": \"never closed\n  },",
        "  {\n    \"n\": 2,\n    \"list\": [",
        "  {\n    \"n\":\n    ",
        "  {\n    \"list\": {\"n\": 8},\n    {\"n\": 9}]},"
      })
  void aBrokenElementOfAPrettyArrayCostsOnlyItself(String element) throws IOException {
    List<String> lines =
        split("[\n  {\n    \"n\": 1\n  },\n" + element + "\n  {\n    \"n\": 3\n  }\n]\n").lines();

    assertThat(lines).hasSize(3).startsWith("2: 1").endsWith("8: 3");
    assertThat(lines.get(1)).startsWith("5: ! ");
  }

  @Test
  void inAMinifiedArrayABadValueCostsOneRecordButALostQuoteRefusesTheFile() throws IOException {
    assertThat(split("[{\"n\":1},{\"n\":oops},7,{\"n\":3}]").records())
        .extracting(record -> record.problem() == null)
        .containsExactly(true, false, false, true);
    assertThat(split("[{\"n\":1},{\"n\":\"cut").records())
        .extracting(record -> record.problem() == null)
        .containsExactly(true, false);
    assertThatThrownBy(() -> split("[{\"n\":1},{\"n:2},{\"n\":3}]"))
        .hasMessageContaining("its JSON breaks at byte 9");
    assertThatThrownBy(() -> split("[{\"n\":1},")).hasMessageContaining("never closed");
  }

  @Test
  void nestingPastTheLimitIsABrokenRecord() throws IOException {
    assertThat(
            split("{\"n\":1}\n{\"n\":" + "[".repeat(50_000) + "]".repeat(50_000) + "}\n")
                .lines()
                .get(1))
        .contains("nests more than 200 deep");
  }

  @Test
  void spellingsOfOneKeyAreOneColumnAndAWrappedListIsPointedOut() throws IOException {
    assertThat(split("{\"Name\":1}\n{\"name\":2}\n").table()).isEqualTo("Name / 1 / 2");
    assertThat(split("{\"Name\":1,\"name\":2}\n").table()).isEqualTo("Name|name / 1|2");
    assertThat(split("{\"count\":2,\"data\":[{},{}]}").notes()).contains("set records: \"data\"");
  }

  @Test
  void aHeaderInBracketsIsNotJson() throws IOException {
    assertThat(split("[id],{name}\n1,x\n").schema().header()).containsExactly("[id]", "{name}");
  }

  @Property(seed = "4", tries = 60)
  void agreesWithJacksonOnAnyLayoutHoweverItIsSplit(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    ObjectMapper json = new ObjectMapper();
    List<String> texts =
        IntStream.range(0, 1 + random.nextInt(40))
            .mapToObj(i -> i + "{[\"\\\n]},é".repeat(random.nextInt(3000)))
            .toList();
    List<Map<String, Object>> records =
        texts.stream()
            .<Map<String, Object>>map(
                text -> ImmutableMap.of("text", text, "inner", List.of(Map.of("a", 1), Map.of())))
            .toList();
    ObjectWriter writer =
        random.nextBoolean() ? json.writer() : json.writerWithDefaultPrettyPrinter();
    StringWriter file = new StringWriter();
    if (random.nextBoolean()) {
      writer.writeValue(file, records);
    } else {
      writer.withRootValueSeparator("\n").writeValues(file).writeAll(records).close();
    }

    for (long spacing : new long[] {1, 1 << 30}) {
      assertThat(TestReader.of(file.toString().getBytes(UTF_8), spacing).records())
          .extracting(record -> record.fields().get(0))
          .isEqualTo(texts);
    }
  }

  private static TestReader split(String json) throws IOException {
    return TestReader.of(json.getBytes(UTF_8), 1);
  }
}
