package dev.lakehouse.core.internal.external;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Serializable;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class JavaCodeTest {
  record Holder(Object part) {}

  static final class Changing {
    int count;
  }

  interface Call extends Supplier<Integer>, Serializable {}

  private static Call adding(int more) {
    return () -> 1 + more;
  }

  @Test
  void theHashTellsAllValuesApartAndIgnoresAnOrderThatMeansNothing() {
    Stream<Object> parts =
        Stream.of(
            1,
            2,
            1L,
            "1",
            List.of("a", "b"),
            List.of("b", "a"),
            List.of("a, b"),
            Map.of("a", "b"),
            Map.of("b", "a"),
            new int[] {1},
            new int[] {2},
            Optional.empty(),
            new Holder(1),
            new Holder(null),
            ChronoUnit.DAYS,
            ChronoUnit.HOURS,
            LocalDate.EPOCH,
            adding(1),
            adding(2),
            (Call) () -> 2);
    assertThat(parts.map(part -> new JavaCode(new Holder(part))))
        .allMatch(code -> code.externals("f").equals(Externals.NONE))
        .extracting(JavaCode::hash)
        .doesNotHaveDuplicates();
    assertThat(new JavaCode(new Holder(Set.of("b", "a", "c"))).hash())
        .isEqualTo(new JavaCode(new Holder(new HashSet<>(List.of("c", "a", "b")))).hash());
    assertThat(new JavaCode(adding(1)).hash()).isEqualTo(new JavaCode(adding(1)).hash());
  }

  @Test
  void whatCanChangeOrLeadsElsewhereIsNotVisible() {
    Supplier<Integer> plain = () -> 1;
    List<Object> loop = new ArrayList<>();
    loop.add(new Holder(loop));
    assertThat(
            Stream.of(
                new Changing(),
                plain,
                Path.of("rates.csv"),
                new AtomicInteger(),
                Clock.systemUTC(),
                loop))
        .allMatch(
            part -> new JavaCode(new Holder(part)).externals("f").equals(Externals.ofOpaque("f")));
  }

  record Dated() {
    static final LocalDate TODAY = LocalDate.now(ZoneOffset.UTC);

    static int year() {
      return TODAY.getYear();
    }
  }

  record Timed() {
    Supplier<Instant> time() {
      return Instant::now;
    }
  }

  enum Today {
    INSTANCE;

    LocalDate day() {
      return LocalDate.now(ZoneOffset.UTC);
    }
  }

  interface Stamping {
    default Instant stamp() {
      return Instant.now();
    }
  }

  record Stamped() implements Stamping {}

  @Test
  void onlyCodeThatReachesJavasClockReadsTheTime() {
    assertThat(
            Stream.of(
                new Timed(),
                Today.INSTANCE,
                new Stamped(),
                (Call) Dated::year,
                (Call) () -> new Timed().hashCode(),
                (Call) () -> (int) System.currentTimeMillis()))
        .extracting(part -> new JavaCode(new Holder(part)).externals("f").clock())
        .containsOnly(Externals.Clock.TIME);
    assertThat(
            Stream.of(
                adding(1),
                (Call) () -> LocalDate.now(Clock.fixed(Instant.EPOCH, ZoneOffset.UTC)).getYear()))
        .extracting(part -> new JavaCode(new Holder(part)).externals("f"))
        .containsOnly(Externals.NONE);
  }
}
