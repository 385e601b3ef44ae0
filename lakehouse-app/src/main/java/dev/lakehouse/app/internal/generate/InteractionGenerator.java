package dev.lakehouse.app.internal.generate;

import com.google.common.base.Strings;
import com.google.common.collect.ContiguousSet;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * A product's events in many small files, and its users. A few users make most of the events, in
 * visits. About one user in twenty has a second, later row, and a few events are damaged.
 */
final class InteractionGenerator {
  private static final LocalDate FIRST_DAY = LocalDate.of(2025, 1, 1);
  private static final int DAYS = 90;
  private static final int BYTES_FOR_A_USER = 4000;
  private static final int BYTES_IN_A_VISIT = 350;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT);
  private static final List<String> ACTIONS =
      List.of("page_view", "edit", "create", "share", "delete");
  private static final List<String> COUNTRIES =
      List.of("US", "DE", "GB", "IN", "BR", "FR", "JP", "CA", "AU", "MX");
  private static final List<String> DEVICES =
      List.of("iPhone", "Android Phone", "Windows", "Mac", "iPad");
  private static final List<String> PLANS = List.of("free", "basic", "premium", "enterprise");

  private InteractionGenerator() {}

  static void write(SyntheticFiles out) {
    Dice dice = out.dice;
    int count = (int) Math.min(5_000_000, Math.max(20, out.bytes / BYTES_FOR_A_USER));
    List<Integer> users = ContiguousSet.closed(1, count).asList();
    // The users are no part of the series: the events come after them.
    out.store(
        "users/synthetic-users.csv",
        "user_id,join_date,country,device_type,subscription_type",
        users.stream().map(user -> rowsOf(user, dice)),
        Long.MAX_VALUE);
    int files = out.seriesLength(200);
    double span = Duration.ofDays(DAYS).toSeconds() / (double) files;
    out.series(
        files,
        i -> {
          LocalDateTime start = FIRST_DAY.atStartOfDay().plusSeconds((long) (i * span));
          out.fill(
              String.format(Locale.ROOT, "interactions/synthetic-interactions-%05d.csv", i),
              Math.max(BYTES_IN_A_VISIT, out.bytes / files),
              "user_id,timestamp,action_type,page_id,duration_ms,app_version",
              () ->
                  visit(
                      dice.pickSkewed(users),
                      start.plusSeconds(dice.between(0, (int) span)),
                      dice));
        });
  }

  private static String rowsOf(int user, Dice dice) {
    LocalDate joined = FIRST_DAY.minusDays(dice.between(100, 1500));
    String place = dice.pickSkewed(COUNTRIES) + "," + dice.pick(DEVICES);
    String rows = String.join(",", id(user), joined.toString(), place, dice.pickSkewed(PLANS));
    if (dice.chance(0.05)) {
      LocalDate later = joined.plusDays(dice.between(1, 99));
      rows += "\n" + String.join(",", id(user), later.toString(), place, dice.pick(PLANS));
    }
    return rows;
  }

  private static String visit(int user, LocalDateTime start, Dice dice) {
    String version =
        "5." + (start.getDayOfYear() / 20 + dice.between(0, 2)) + "." + dice.between(0, 3);
    List<String> events = new ArrayList<>();
    LocalDateTime time = start;
    for (int left = dice.between(1, 12); left > 0; left--) {
      int millis = (int) Math.min(600_000, StrictMath.exp(dice.around(9, 1.2)));
      events.add(
          String.join(
              ",",
              dice.chance(0.001) ? "" : id(user),
              TIME.format(time),
              dice.pickSkewed(ACTIONS),
              "p" + dice.between(1, 5000),
              dice.chance(0.001) ? "-1" : Integer.toString(millis),
              version));
      time = time.plusSeconds(millis / 1000 + dice.between(1, 120));
    }
    return String.join("\n", events);
  }

  private static String id(int user) {
    return "u" + Strings.padStart(Integer.toString(user), 7, '0');
  }
}
