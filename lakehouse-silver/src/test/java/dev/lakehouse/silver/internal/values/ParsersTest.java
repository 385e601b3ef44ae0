package dev.lakehouse.silver.internal.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lakehouse.core.internal.spark.Sessions;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ParsersTest {
  @Test
  void aParserCannotTakeTheNameOfOneOfSparksFunctions() {
    Parsers.requireOtherThan(Parsers.all(), Sessions.builtInFunctions());

    assertThat(Sessions.builtInFunctions()).contains("abs");
    assertThatThrownBy(() -> Parsers.requireOtherThan(Parsers.all(), Set.of("yield_count")))
        .hasMessageContaining("cannot be named \"yield_count\"");
  }
}
