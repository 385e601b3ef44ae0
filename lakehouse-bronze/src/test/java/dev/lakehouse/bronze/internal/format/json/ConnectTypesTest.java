package dev.lakehouse.bronze.internal.format.json;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ConnectTypesTest {
  @Test
  void theValuesOfAMapAreDecodedByEitherKindOfSchema() throws IOException {
    JsonNode days = json("{'a': 1}");

    assertThat(
            DebeziumValues.decode(
                days, json("{'type': 'map', 'values': {'name': 'io.debezium.time.Date'}}")))
        .isEqualTo(
            ConnectTypes.decode(
                days, json("{'additionalProperties': {'title': 'io.debezium.time.Date'}}")))
        .isEqualTo(json("{'a': '1970-01-02'}"));
  }

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text.replace('\'', '"'));
  }
}
