package dev.lakehouse.core.internal.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparkSupportTest {
  @ParameterizedTest
  @ValueSource(strings = {"4.0.0", "4.1.4", "4.2.1", "4.3.0-SNAPSHOT", "4.0.1-amzn-0"})
  void theFourMinorVersionsAreSupported(String version) {
    assertThat(SparkSupport.problem(Optional.of(version), true)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"3.5.7", "4.4.0", "4.10.0", "5.0.0", "14.0.0"})
  void anotherGetsOneSentence(String version) {
    assertThat(SparkSupport.problem(Optional.of(version), true))
        .contains(
            "lakehouse runs on Spark 4.0, 4.1, 4.2 and 4.3, but this is Spark " + version + ".");
  }

  @Test
  void aSparkWithoutAVersionIsTriedAndAnOldGuavaIsNamed() {
    assertThat(SparkSupport.problem(Optional.empty(), true)).isEmpty();
    assertThat(SparkSupport.problem(Optional.of("4.0.5"), false).orElseThrow())
        .contains("Guava", "--jars");
  }
}
