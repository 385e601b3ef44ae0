package dev.lakehouse.bronze.internal.format.csv;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.bronze.internal.format.TestReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MendingTest {
  private static final String ABOVE =
      "id,name,city,price,note\n1,\"Lee, Ann\",Rome,1.5,\n2,\"Bob\",Oslo,2,cheap\n";
  private static final String BELOW = "\n4,\"Cy\",Bern,3,\n";

  @ParameterizedTest
  @CsvSource(
      delimiterString = "==>",
      quoteCharacter = '`',
      textBlock =
          """
      3,"say "hi" now",Lima,4,x      ==> 3|say "hi" now|Lima|4|x
      3,"say "hi", go",Lima,4,x      ==> 3|say "hi", go|Lima|4|x
      3,"12" pizza",Lima,4,x         ==> 3|12" pizza|Lima|4|x
      3,"12" pizza, hot",Lima,4,x    ==> 3|12" pizza, hot|Lima|4|x
          3,""Di",Lima,4,x               ==> 3|"Di|Lima|4|x
      3,"Big" oat bar,Lima,4,x       ==> 3|"Big" oat bar|Lima|4|x
      3, "Di, Jo",Lima,4,x           ==> 3|Di, Jo|Lima|4|x
      3,Di,Lima,4,x,                 ==> 3|Di|Lima|4|x
      3,Di,Lima,4,,,,                ==> 3|Di|Lima|4|
      3,,Di,Lima,4,x                 ==> 3|Di|Lima|4|x
      ,3,Di,Lima,4,                  ==> 3|Di|Lima|4|
      """)
  void readsADamagedRecordWhoseMeaningIsPlainAndSaysSo(String line, String fields)
      throws IOException {
    TestReader read = TestReader.of(ABOVE + line + BELOW);
    assertThat(read.lines())
        .containsExactly(
            "2: 1|Lee, Ann|Rome|1.5|", "3: 2|Bob|Oslo|2|cheap", "4: " + fields, "5: 4|Cy|Bern|3|");
    assertThat(read.notes()).contains("1 record, on line 4");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "3,Di, Jo,Lima,4,",
        "3,Di,Lima,4,5,",
        "3,Di,Lima,4",
        "3,DiLima,4,x",
        "3,\"Di,Lima,4,x",
        "3,Di,Lima,4,x,y",
        "3,\"Di\"Lima,4,x"
      })
  void quarantinesARecordThatCouldMeanSeveralThings(String line) throws IOException {
    assertThat(TestReader.of(ABOVE + line + BELOW).table())
        .endsWith("2|Bob|Oslo|2|cheap / ! / 4|Cy|Bern|3|");
  }

  @Test
  void aBackslashFirstMetLateCostsNoRow() throws IOException {
    assertThat(
            TestReader.of("a,b\n" + "\"x\",1\n".repeat(60_000) + "\"say \\\"hi\\\", go\",2\n")
                .lines())
        .endsWith("60002: say \"hi\", go|2");
  }

  @Property(seed = "5", tries = 500)
  void aLostOrAddedDelimiterNeverShiftsAValueOrCostsANeighbour(@ForAll long seed)
      throws IOException {
    Random random = new Random(seed);
    List<String> lines =
        IntStream.range(0, 12)
            .mapToObj(
                i ->
                    i
                        + ",name"
                        + i
                        + ","
                        + (random.nextBoolean() ? "" : "note")
                        + ","
                        + random.nextInt(500)
                        + ".5,"
                        + (random.nextBoolean() ? "" : "last"))
            .collect(Collectors.toCollection(ArrayList::new));
    List<String> clean =
        TestReader.of("id,name,note,price,more\n" + String.join("\n", lines)).lines();
    int row = random.nextInt(lines.size());
    String line = lines.get(row);
    int[] commas = IntStream.range(0, line.length()).filter(i -> line.charAt(i) == ',').toArray();
    int comma = commas[random.nextInt(commas.length)];
    int inName = line.indexOf("name") + 2;
    lines.set(
        row,
        switch (random.nextInt(3)) {
          case 0 -> line.substring(0, comma) + line.substring(comma + 1);
          case 1 -> line.substring(0, comma) + "," + line.substring(comma);
          default -> line.substring(0, inName) + "," + line.substring(inName);
        });

    List<String> read =
        new ArrayList<>(
            TestReader.of("id,name,note,price,more\n" + String.join("\n", lines)).lines());

    if (read.get(row).contains("!")) {
      read.set(row, clean.get(row));
    }
    assertThat(read).as(lines.get(row)).isEqualTo(clean);
  }

  @Test
  void aStrayBackslashAtTheEndOfADumpsLineCostsThatRecord() throws IOException {
    assertThat(TestReader.of("a\tb\n1\tx\n2\t\\\n3\ty\n4\tz\n", Map.of("escape", "copy")).lines())
        .containsExactly(
            "2: 1|x",
            "3: ! a backslash escapes the line's end, but the next line does not complete the record",
            "4: 3|y",
            "5: 4|z");
  }
}
