package dev.lakehouse.app.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HistogramTest {
  @Test
  void smallWholeNumbersGetABinEach() {
    Histogram histogram = Histogram.of(List.of(3, 5, 5, 6));

    assertThat(histogram.bins())
        .extracting(bin -> bin.label() + ":" + bin.count())
        .containsExactly("3:1", "4:0", "5:2", "6:1");
  }

  @Test
  void oneFarValueDoesNotSqueezeTheRestAndIsNamed() {
    Histogram histogram =
        Histogram.of(
            Stream.<Object>concat(IntStream.range(0, 240).boxed(), Stream.of(1_000_000)).toList());

    assertThat(histogram.bins()).hasSize(24).allMatch(bin -> bin.count() == 10);
    assertThat(histogram.note()).contains("0.4%", "1000000");
  }

  @Test
  void everyValueIsInABinAtAnyScale() {
    for (List<Object> values :
        List.<List<Object>>of(
            List.of(0.5, 0.6),
            List.of(-Double.MAX_VALUE, Double.MAX_VALUE),
            List.of(Double.MIN_VALUE, 0.0),
            List.of(Long.MIN_VALUE, Long.MAX_VALUE),
            List.of(1e300, Math.nextUp(1e300)),
            List.of(LocalDate.of(1, 1, 1), LocalDate.of(9999, 12, 31)),
            List.of(Instant.EPOCH, Instant.ofEpochMilli(1)))) {
      assertThat(Histogram.of(values).bins().stream().mapToLong(Histogram.Bar::count).sum())
          .as("%s", values)
          .isEqualTo(values.size());
    }
  }

  @Test
  void aFirstValueThatIsNoNumberDoesNotMakeTheColumnText() {
    assertThat(Histogram.of(List.of("NaN", 1.0, 2.0)).bins()).hasSize(2);
  }

  @Test
  void aSingleValueIsNamedAndNotBinned() {
    assertThat(Histogram.of(List.of(0.5, 0.5)).commonest())
        .extracting(bar -> bar.label() + " " + bar.share())
        .containsExactly("0.5 100%");
  }
}
