package dev.lakehouse.core.internal.table.files;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lakehouse.core.internal.rows.ValueKind;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileStatisticsTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  private static JsonNode of(Object min, Object max) throws IOException {
    FileStatistics statistics = new FileStatistics(2);
    statistics.bounds(List.of("other"), 1, 2);
    statistics.bounds(List.of("s", "x"), min, max);
    return JSON.readTree(statistics.json());
  }

  @ParameterizedTest
  @CsvSource({
    "2024-01-01T10:00:00.000001Z, 2024-01-01T10:00:00.000Z, 2024-01-01T10:00:00.001Z",
    "2024-01-01T10:00:00.250Z, 2024-01-01T10:00:00.250Z, 2024-01-01T10:00:00.250Z",
    "1969-12-31T23:59:59.999500Z, 1969-12-31T23:59:59.999Z, 1970-01-01T00:00:00.000Z",
    "9999-12-31T23:59:59.999999Z, 9999-12-31T23:59:59.999Z, 9999-12-31T23:59:59.999999Z"
  })
  void timesAreRoundedOutwards(Instant time, String min, String max) throws IOException {
    JsonNode json = of(time, time);

    assertThat(json.at("/minValues/s/x").asText()).isEqualTo(min);
    assertThat(json.at("/maxValues/s/x").asText()).isEqualTo(max);
  }

  @ParameterizedTest
  @ValueSource(strings = {"z", "😀", "\uD7FF", "\uFFFF", "a\uDBFF\uDFFF"})
  void longTextGetsShortBoundsAroundIt(String letters) throws IOException {
    String text = letters.repeat(5000);
    JsonNode json = of(text, text);

    assertThat(ValueKind.TEXT.compare(json.at("/minValues/s/x").asText(), text)).isNegative();
    assertThat(ValueKind.TEXT.compare(json.at("/maxValues/s/x").asText(), text)).isPositive();
    assertThat(json.toString()).hasSizeLessThan(1000);
  }

  @Test
  void oneBoundThatCannotBeGivenLeavesTheFileWithNone() throws IOException {
    for (Object value :
        List.of(
            Double.NaN,
            Float.NaN,
            Instant.parse("+55840-01-01T00:00:00Z"),
            LocalDate.of(0, 1, 1),
            "\uDBFF\uDFFF".repeat(200))) {
      assertThat(of(value, value).fieldNames())
          .toIterable()
          .containsExactly("numRecords", "nullCount");
    }
  }

  @Test
  void aPartitionsFolderHoldsItsWholeValueAndNeverEndsInADot() {
    assertThat(folderFor("Inc.")).isEqualTo("p=Inc%2E/");
    assertThat(folderFor("я".repeat(20))).isEqualTo("p=" + "%D1%8F".repeat(20) + "/");
    assertThat(folderFor("東".repeat(60) + "/.")).isEqualTo("p=" + "東".repeat(60) + "%2F%2E/");
    assertThat(folderFor("x".repeat(300))).startsWith("partition-").doesNotContain("=");
  }

  private static String folderFor(String value) {
    DataFile file = new DataFile("f", 1, 1, Map.of("p", value), null);
    return PartitionValues.deltaFolder(
        new TableFiles(Path.of("t"), "", List.of("p"), List.of(file)), file);
  }
}
