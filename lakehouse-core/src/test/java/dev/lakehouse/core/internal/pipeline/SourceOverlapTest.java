package dev.lakehouse.core.internal.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import dev.lakehouse.core.internal.loader.ReadOptionsLoader;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SourceOverlapTest {
  @ParameterizedTest
  @CsvSource({
    "in/**/crm/**/people.csv, in/2024/crm/people.csv, SAME_FIELDS",
    "in/**/crm/**/people.csv, in/crm/eu/people.csv, SAME_FIELDS",
    "in/**/crm/**/people.csv, in/2024/shop/people.csv, NONE",
    "in/people*, in/*.csv, SAME_FIELDS",
    "in, in/crm/people.csv, SAME_FIELDS",
    "in/crm, in/shop, NONE"
  })
  void sourcesOverlapIfTheirPatternsCanTakeOneFile(
      String one, String other, SourceOverlap overlap) {
    assertThat(SourceOverlap.of(source("one", one), source("other", other))).isEqualTo(overlap);
  }

  private static SourceSpec source(String name, String glob) {
    FilePattern files = new FilePattern(glob, Path.of("/project"), /* mustExist= */ false);
    return new SourceSpec(
        name,
        ImmutableList.of(files),
        ReadOptionsLoader.of(Map.of()),
        /* loadsSameContent= */ false,
        /* appendsOnChange= */ false);
  }
}
