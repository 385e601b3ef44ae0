package dev.lakehouse.core.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SuggestionsTest {
  @ParameterizedTest
  @CsvSource({
    "kye, key",
    "KEY, key",
    "ky, key",
    "keys, key",
    "kay, key",
    "requierd, required",
    "yek,",
    "'',"
  })
  void aSwapOfNeighboursIsOneSlip(String given, String meant) {
    assertThat(Suggestions.close(given, List.of("from", "key", "required")))
        .isEqualTo(Optional.ofNullable(meant));
  }
}
