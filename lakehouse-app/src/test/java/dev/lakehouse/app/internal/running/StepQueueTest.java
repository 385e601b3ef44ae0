package dev.lakehouse.app.internal.running;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.lakehouse.core.internal.pipeline.Expectations;
import dev.lakehouse.core.internal.pipeline.Storage;
import dev.lakehouse.core.internal.pipeline.Table;
import dev.lakehouse.core.internal.pipeline.TableFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class StepQueueTest {
  private final List<String> reported = new ArrayList<>();

  @Test
  void aReaderStartsWhileAnUnrelatedStepStillRunsAndReportsKeepTheirOrder() {
    CountDownLatch readerEnded = new CountDownLatch(1);
    List<String> ended = new CopyOnWriteArrayList<>();
    run(
        List.of(
            table("slow"),
            table("quick"),
            table("reader", "quick"),
            table("both", "slow", "reader")),
        table -> {
          if (table.name().equals("slow")) {
            Uninterruptibles.awaitUninterruptibly(readerEnded);
          }
          ended.add(table.name());
          if (table.name().equals("reader")) {
            readerEnded.countDown();
          }
        });

    assertThat(ended).containsExactly("quick", "reader", "slow", "both");
    assertThat(reported).containsExactly("slow", "quick", "reader", "both");
  }

  @Test
  void theFirstFailureInTheTablesOrderIsThrownWhicheverComesFirst() {
    CountDownLatch laterFailed = new CountDownLatch(1);
    Set<String> started = ConcurrentHashMap.newKeySet();
    Consumer<Table> work =
        table -> {
          started.add(table.name());
          switch (table.name()) {
            case "first" -> Uninterruptibles.awaitUninterruptibly(laterFailed);
            case "later" -> {
              laterFailed.countDown();
              throw new IllegalStateException("later");
            }
            default -> throw new IllegalStateException(table.name());
          }
        };

    assertThatThrownBy(
            () ->
                run(
                    List.of(
                        table("first"),
                        table("second", "first"),
                        table("later"),
                        table("last", "later")),
                    work))
        .hasMessage("second");
    assertThat(started).containsExactlyInAnyOrder("first", "second", "later");
    assertThat(reported).containsExactly("first", "second");
  }

  @Test
  void aLoneStepRunsOnTheCallersThread() {
    List<Thread> threads = new CopyOnWriteArrayList<>();

    run(List.of(table("a"), table("b", "a")), table -> threads.add(Thread.currentThread()));

    assertThat(threads).containsExactly(Thread.currentThread(), Thread.currentThread());
  }

  @Test
  void eachStepHasTheCallersContextWhateverEarlierStepsDidToTheirs() {
    // Spark keeps its local properties and the active session in such variables.
    InheritableThreadLocal<String> property = new InheritableThreadLocal<>();
    property.set("caller");
    Thread caller = Thread.currentThread();
    List<Object> expected = List.of("caller", caller.getContextClassLoader());
    List<List<Object>> seen = new CopyOnWriteArrayList<>();

    run(
        Stream.of("a", "b", "c", "d", "e").map(name -> table(name)).toList(),
        table -> {
          Thread thread = Thread.currentThread();
          seen.add(List.of(property.get(), thread.getContextClassLoader()));
          if (!thread.equals(caller)) {
            property.set(table.name());
            thread.setContextClassLoader(ClassLoader.getPlatformClassLoader());
          }
        });

    assertThat(seen).hasSize(5).containsOnly(expected);
  }

  @Test
  void anInterruptionReachesEachStepUnderWay() {
    Thread caller = Thread.currentThread();
    CountDownLatch started = new CountDownLatch(2);
    List<String> interrupted = new CopyOnWriteArrayList<>();
    Consumer<Table> work =
        table -> {
          started.countDown();
          try {
            started.await();
            if (table.name().equals("a")) {
              caller.interrupt();
            }
            new CountDownLatch(1).await();
          } catch (InterruptedException e) {
            interrupted.add(table.name());
          }
        };

    assertThatThrownBy(() -> run(List.of(table("a"), table("b"), table("c", "a")), work))
        .hasMessageContaining("interrupted");

    assertThat(Thread.interrupted()).isTrue();
    assertThat(interrupted).containsExactlyInAnyOrder("a", "b");
  }

  private void run(List<Table> tables, Consumer<Table> work) {
    new StepQueue(tables, work).run(table -> reported.add(table.name()));
  }

  private static Table table(String name, String... inputs) {
    return new Node(
        name,
        ImmutableList.copyOf(inputs),
        ImmutableList.of(name),
        "gold",
        "",
        Storage.plain(TableFormat.DELTA),
        Expectations.NONE);
  }

  private record Node(
      String name,
      ImmutableList<String> inputs,
      ImmutableList<String> outputs,
      String layer,
      String digest,
      Storage storage,
      Expectations expectations)
      implements Table {}
}
