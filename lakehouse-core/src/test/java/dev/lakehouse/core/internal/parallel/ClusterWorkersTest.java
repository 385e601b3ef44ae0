package dev.lakehouse.core.internal.parallel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.testing.TestSpark;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClusterWorkersTest {
  @Test
  void moreItemsThanTasksComeBackOnceEachAndInOrder() throws IOException {
    List<Integer> items = IntStream.range(0, 503).boxed().toList();
    LongAdder bytes = new LongAdder();

    List<Integer> results =
        new ClusterWorkers(TestSpark::session)
            .map(
                items,
                (item, progress) -> {
                  progress.accept(2);
                  return item;
                },
                bytes::add);

    assertThat(results).isEqualTo(items);
    assertThat(bytes.sum()).isEqualTo(1006);
  }
}
