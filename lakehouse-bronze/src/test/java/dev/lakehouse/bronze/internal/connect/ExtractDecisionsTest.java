package dev.lakehouse.bronze.internal.connect;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import dev.lakehouse.bronze.internal.format.extract.ExtractHead;
import dev.lakehouse.bronze.internal.format.extract.ExtractLines;
import dev.lakehouse.core.internal.pipeline.Upstream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExtractDecisionsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a | 0  | 9 | 5  |
      a | 5  | 5 | 5  |
      a | 6  | 9 | 6  | lost the offsets from 5 to 5
      a | 0  | 4 | 4  | cut back
      b | 0  | 9 | 0  | made anew
      """)
  void aPartitionGoesOnWhereItStopped(String id, long first, long end, long start, String loss) {
    OffsetPlan plan =
        OffsetPlan.of(
            Optional.of(Position.of("s").withId("a").withOffsets(Map.of(0, 5L))),
            id,
            Map.of(0, new OffsetPlan.Extent(first, end), 1, new OffsetPlan.Extent(0, 3)),
            Map.of());

    assertThat(plan.starts()).isEqualTo(Map.of(0, start, 1, 0L));
    assertThat(plan.losses()).hasSize(loss == null ? 0 : 1).allMatch(words -> words.contains(loss));
  }

  @Test
  void aPartitionThatWasCutBackAndHasGrownAgainGoesOnAtTheCut() {
    Map<Integer, Position.Epoch> epochs =
        Map.of(0, new Position.Epoch(1, 5), 1, new Position.Epoch(0, 2));
    OffsetPlan plan =
        OffsetPlan.of(
            Optional.of(
                PositionBuilder.builder()
                    .id("a")
                    .offsets(Map.of(0, 5L, 1, 2L))
                    .epochs(epochs)
                    .build()),
            "a",
            Map.of(0, new OffsetPlan.Extent(0, 9), 1, new OffsetPlan.Extent(0, 3)),
            Map.of(0, 3L));

    assertThat(plan.starts()).isEqualTo(Map.of(0, 3L, 1, 2L));
    assertThat(plan.epochs()).containsOnlyKeys(1);
    assertThat(plan.losses()).singleElement().asString().contains("cut back to 3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      INSTANT    | 2024-01-01T12:00:00.5Z 2024-01-01T11:50:00.5Z 2024-01-01T11:50:00Z | 2024-01-01T11:50:00.500Z | 2
      INSTANT    | 2024-01-01T12:00:00Z 2999-01-01T00:00:00Z infinity                 | 2024-01-01T11:50:00Z     | 3
      LOCAL_TIME | 1969-12-31T22:00:00 1970-01-01T00:00:00                            | 1969-12-31T22:50:00      | 1
      DATE       | 2024-03-01 2024-02-29 2024-02-28                                   | 2024-02-29               | 2
      LOCAL_TIME | 2024-12-31T11:00:00 2024-12-31T16:00:00 2024-12-31T21:00:00        | 2024-12-31T09:50:00      | 3
      NUMBER     | 9007199254740993 2 1                                               | -998                     | 3
      NUMBER     | -9000 -8999 -1                                                     | -9999                    | 3
      NUMBER     | 5000                                                               |                          | 1
      NUMBER     | NaN                                                                |                          | 1
      """)
  void theNextReadStartsAnOverlapBack(CursorScale scale, String values, String from, int again)
      throws IOException {
    BigDecimal width =
        scale.overlapOf(new Upstream.Cursor("c", Optional.empty(), Optional.empty())).orElseThrow();
    try (Overlap overlap =
        new Overlap(scale, width, Optional.empty(), Instant.parse("2025-01-01T00:00:00Z"))) {
      for (String value : values.split(" ")) {
        overlap.add(scale.placeOf(value), new RowText().set(new String[] {value}));
      }
      overlap.advance(open(false));
      List<RowHash> remembered = new ArrayList<>();
      overlap.tell(remembered::add);

      assertThat(
              overlap
                  .position("s", null, new RowsAhead(scale, Optional.empty(), Instant.EPOCH))
                  .from())
          .isEqualTo(from);
      assertThat(remembered).hasSize(again);
    }
  }

  @Test
  void aCursorPassesAGapOnceAThousandRowsStandAboveIt() {
    HighWaterMark mark = new HighWaterMark(CursorScale.NUMBER, BigDecimal.TEN, Instant.EPOCH);
    long far = 9007199254740993L;
    LongStream.range(far, far + 1000).mapToObj(BigDecimal::valueOf).forEach(mark::add);
    assertThat(mark.highest()).isEqualTo("10");

    mark.add(BigDecimal.valueOf(far + 1000));
    assertThat(mark.highest()).isEqualByComparingTo(BigDecimal.valueOf(far + 1000));
  }

  @Test
  void aCursorWaitsForTransactionsThatAreListedOrHidden() throws IOException {
    Position first = after(Optional.empty(), open(false), "10:00");
    Position held = after(Optional.of(first), open(false, "a"), "11:00");
    Position still = after(Optional.of(held), open(false, "a", "b"), "12:00");

    assertThat(still.from()).isEqualTo(first.from()).contains("T10:00");
    assertThat(after(Optional.of(still), open(false, "b"), "13:00").from()).contains("T11:00");
    assertThat(after(Optional.of(still), open(false), "13:00").from()).contains("T13:00");
    assertThat(after(Optional.of(first), open(true), "13:00").from()).contains("T12:00");
  }

  private static OpenTransactions open(boolean isIncomplete, String... ids) {
    return new OpenTransactions(List.of(ids), 0, 0, Optional.empty(), isIncomplete);
  }

  private static Position after(Optional<Position> earlier, OpenTransactions open, String time)
      throws IOException {
    CursorScale scale = CursorScale.INSTANT;
    try (Overlap overlap = new Overlap(scale, BigDecimal.ZERO, earlier, Instant.now())) {
      overlap.add(scale.placeOf("2024-01-01T" + time + ":00Z"), new RowText());
      overlap.advance(open);
      return overlap.position("s", null, new RowsAhead(scale, earlier, Instant.EPOCH));
    }
  }

  @Test
  void seenRowsCountAsAMultisetDoesAlsoBeyondTheHeap() throws IOException {
    Random random = new Random(1);
    SeenRows seen = new SeenRows();
    Multiset<RowHash> model = HashMultiset.create();
    for (int step = 0; step < 100_000; step++) {
      RowHash hash = new RowHash(random.nextInt(20_000) * 0x9E3779B97F4A7C15L, random.nextInt(2));
      if (random.nextInt(3) > 0) {
        seen.add(hash);
        model.add(hash);
      } else {
        assertThat(seen.take(hash)).isEqualTo(model.remove(hash));
      }
    }
  }

  /** A lake holds these forms, and a row whose hash changed would land again. */
  @Test
  void theStoredFormStays(@TempDir Path folder) throws IOException {
    RowText row = new RowText().set(new String[] {"é\n\"😀", null});
    try (ExtractWriter writer =
        new ExtractWriter(
            folder,
            ExtractHead.ofRows(
                List.of(
                    new ExtractHead.Column("a", ExtractHead.Kind.TEXT),
                    new ExtractHead.Column("b", ExtractHead.Kind.TYPED))))) {
      writer.add(row);
      writer.endAt(Position.of("s").withFrom("1").withHighest("2"));
      writer.remember(row.hash());

      assertThat(Files.readString(writer.finish("").file()))
          .isEqualTo(
"""
{"lakehouse_extract":"rows","columns":[{"name":"a","kind":"text"},{"name":"b","kind":"typed"}]}
["é\\n\\"\\uD83D\\uDE00",null]
{"subject":"s","from":"1","highest":"2"}
"NEXBqHfS7MtWkdWY"
""");
    }
  }

  @Test
  void anyRowsComeBackInTheirOrder(@TempDir Path folder) throws IOException {
    List<String> texts =
        Arrays.asList(null, "", "null", "a", "\"", "\\", "\",\"", "]", "é😀", "\n");
    Random random = new Random(1);
    List<String[]> rows =
        Stream.generate(
                () -> random.ints(2, 0, texts.size()).mapToObj(texts::get).toArray(String[]::new))
            .limit(2000)
            .toList();
    ExtractHead.Column column = new ExtractHead.Column("a", ExtractHead.Kind.TEXT);
    List<String[]> read = new ArrayList<>();
    try (ExtractWriter writer =
            new ExtractWriter(folder, ExtractHead.ofRows(List.of(column, column)));
        Relay relay = new Relay((cells, row) -> writer.add(row))) {
      for (String[] row : rows) {
        relay.add(row, 30_000);
      }
      relay.finish();
      try (ExtractLines lines = new ExtractLines(writer.finish("").file(), 0, Long.MAX_VALUE)) {
        while (lines.nextRow()) {
          read.add(new String[2]);
          lines.read(new boolean[] {true, true}, Iterables.getLast(read));
        }
      }
    }
    assertThat(read).containsExactlyElementsOf(rows);
  }
}
