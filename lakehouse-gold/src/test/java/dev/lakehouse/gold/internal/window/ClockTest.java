package dev.lakehouse.gold.internal.window;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.pipeline.WindowTable.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Times are in minutes after noon of a day in 2021. */
class ClockTest {
  private static final long NOON = Instant.parse("2021-03-01T12:00:00Z").toEpochMilli() * 1000;
  private static final int DAY = 1440;
  private static final Window WINDOW =
      new Window(
          "t",
          Duration.ofMinutes(10),
          Duration.ofMinutes(10),
          Duration.ofMinutes(5),
          Duration.ofHours(12));
  private final Clock clock = new Clock(WINDOW, Clock.instant(at(400 * DAY)));

  @Test
  void aRowADayAheadOfItsFileIsWrong() {
    Clock.Verdict verdict = judge(null, file(0, 1, DAY));
    assertThat(verdict.clock()).isEqualTo(at(1));
    assertThat(verdict.wrong().contains(at(DAY))).isTrue();
    assertThat(verdict.wrong().contains(at(1))).isFalse();
  }

  @Test
  void aStragglerFromLongAgoDoesNotHideIt() {
    assertThat(judge(null, file(-900 * DAY, 0, 1, DAY)).wrong().contains(at(DAY))).isTrue();
  }

  @Test
  void aTimeThatAnotherFileHasTooIsNotWrong() {
    Clock.Verdict verdict = judge(null, file(0, 1, DAY), file(DAY + 5, DAY + 6));
    assertThat(verdict.wrong().isEmpty()).isTrue();
    assertThat(verdict.clock()).isEqualTo(at(DAY + 6));
  }

  @Test
  void aWrongRowBetweenTwoWeeksOfABacklogIsStillFound() {
    Clock.Verdict verdict = judge(null, file(0, 1, DAY), file(7 * DAY, 7 * DAY + 1));
    assertThat(verdict.wrong().contains(at(DAY))).isTrue();
    assertThat(verdict.clock()).isEqualTo(at(7 * DAY + 1));
  }

  @Test
  void aFewRowsInAWrongTimeZoneCountButDoNotMoveTheClock() {
    Clock.Verdict verdict =
        judge(
            null, file(IntStream.concat(IntStream.range(0, 60), IntStream.of(170, 171)).toArray()));
    assertThat(verdict.clock()).isEqualTo(at(59));
    assertThat(verdict.wrong().isEmpty()).isTrue();
  }

  @Test
  void soDoesOneRowOfAFewOrOneSenderInFive() {
    assertThat(judge(null, file(0, 1, 2, 3, 4, 360)).clock()).isEqualTo(at(4));
    int[] senders = IntStream.range(0, 500).map(i -> i / 50 + (i % 5 == 0 ? 60 : 0)).toArray();
    assertThat(judge(null, file(senders)).clock()).isEqualTo(at(9));
    assertThat(judge(null, file(0, 1, 2, 3, 4, 30)).clock()).isEqualTo(at(30));
  }

  @Test
  void dailyRowsWithAWeekendAreAllTrusted() {
    Clock.Verdict verdict = judge(null, file(0, DAY, 2 * DAY, 5 * DAY));
    assertThat(verdict.clock()).isEqualTo(at(5 * DAY));
    assertThat(verdict.wrong().isEmpty()).isTrue();
  }

  @Test
  void aMorningAfterANightWithoutRowsIsNotSetAside() {
    assertThat(judge(null, file(0, 1, 2, 3, 4, 5, 1000, 1001, 1002)).wrong().isEmpty()).isTrue();
  }

  @Test
  void oneCurrentRowAmongOldOnesIsTrusted() {
    Clock.Verdict verdict = judge(at(0), file(-9 * DAY, -9 * DAY + 1, -9 * DAY + 2, 3));
    assertThat(verdict.clock()).isEqualTo(at(3));
    assertThat(verdict.wrong().isEmpty()).isTrue();
  }

  @Test
  void aLoneRowFarAheadMovesTheClockOnlyOnceAnotherAgrees() {
    Clock.Verdict first = judge(at(0), file(7 * DAY));
    assertThat(first.clock()).isEqualTo(at(0));
    assertThat(first.wrong().isEmpty()).isTrue();
    assertThat(clock.judge(List.of(file(7 * DAY + 1)), first.clock(), first.unconfirmed()).clock())
        .isEqualTo(at(7 * DAY + 1));
    assertThat(clock.judge(List.of(file(1)), first.clock(), first.unconfirmed()))
        .extracting(Clock.Verdict::clock, Clock.Verdict::unconfirmed)
        .containsExactly(at(1), null);
  }

  @Test
  void filesOfOneRowAreHeldAgainstEachOther() {
    assertThat(judge(null, file(0), file(1), file(DAY)).wrong().contains(at(DAY))).isTrue();
  }

  @Test
  void theClockNeverPassesTheWallClock() {
    assertThat(judge(null, file(400 * DAY + 60, 400 * DAY + 61)).clock()).isEqualTo(at(400 * DAY));
  }

  @Test
  void aTimelineKeepsItsLastGapInAnyOrderAndAtAnySize() {
    List<Integer> minutes =
        new ArrayList<>(IntStream.range(0, 5000).map(i -> -60 * i).boxed().toList());
    minutes.add(DAY);
    Collections.shuffle(minutes, new Random(1));
    EventTimes times = file(minutes.stream().mapToInt(Integer::intValue).toArray());
    assertThat(times.rows()).isEqualTo(5001);
    assertThat(times.stretches()).hasSize(1000);
    assertThat(judge(null, times).clock()).isEqualTo(at(0));
  }

  private Clock.Verdict judge(Long before, EventTimes... files) {
    return clock.judge(List.of(files), before, null);
  }

  private EventTimes file(int... minutes) {
    EventTimes times = new EventTimes(clock.resolution());
    Arrays.stream(minutes).forEach(minute -> times.add(at(minute)));
    return times;
  }

  private static long at(int minutes) {
    return NOON + minutes * 60_000_000L;
  }
}
