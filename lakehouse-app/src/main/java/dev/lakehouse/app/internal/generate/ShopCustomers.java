package dev.lakehouse.app.internal.generate;

import com.google.common.base.Joiner;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import java.time.LocalDate;
import java.time.Month;
import java.time.temporal.IsoFields;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * A shop's customers through one year, as full exports and as a feed of their subscriptions. The
 * exports of December are there for each day; of the earlier months only the first is kept.
 */
final class ShopCustomers {
  private static final List<String> SEGMENTS = List.of("occasional", "regular", "trade");
  private static final List<String> PLANS = List.of("tea", "coffee", "both");

  /** The days are those of the year. From {@code moves} on, the customer is in the next segment. */
  private record Customer(String id, int joins, int leaves, int segment, int moves) {
    boolean isThere(int day) {
      return joins <= day && day < leaves;
    }

    String line(int day) {
      String email = id.toLowerCase(Locale.ROOT) + "@example.org";
      return String.join(",", id, email, SEGMENTS.get(segment + (day < moves ? 0 : 1)));
    }
  }

  private record Change(int day, String op, String customer, String plan) {}

  private final int year;
  private final Dice dice;
  private final List<Customer> customers = new ArrayList<>();

  ShopCustomers(int year, int count, Dice dice) {
    this.year = year;
    this.dice = dice;
    for (int i = 0; i < count; i++) {
      customers.add(
          new Customer(
              String.format(Locale.ROOT, "C%04d", i + 1),
              i > 0 && dice.chance(0.2) ? dice.between(2, 180) : 1,
              i > 0 && dice.chance(0.15) ? dice.between(220, 365) : Integer.MAX_VALUE,
              dice.between(0, 1),
              dice.between(2, 900)));
    }
  }

  /** One who is a customer on that day. */
  String pick(LocalDate day) {
    Customer customer = dice.pick(customers);
    return (customer.isThere(day.getDayOfYear()) ? customer : customers.get(0)).id();
  }

  void writeExports(SyntheticFiles out) {
    for (LocalDate date = LocalDate.of(year, 1, 1);
        date.getYear() == year;
        date = date.getMonth() == Month.DECEMBER ? date.plusDays(1) : date.plusMonths(1)) {
      int day = date.getDayOfYear();
      out.write(
          "customers/synthetic-customers-" + date + ".csv",
          "id,email,segment",
          customers.stream().filter(each -> each.isThere(day)).map(each -> each.line(day)));
    }
  }

  /** A file for each quarter. A few changes come a quarter late. */
  void writeFeed(SyntheticFiles out) {
    ListMultimap<Integer, String> quarters = MultimapBuilder.treeKeys().arrayListValues().build();
    for (Change change : changes()) {
      LocalDate date = LocalDate.ofYearDay(year, change.day());
      int sequence = quarters.size() + 1;
      quarters.put(
          Math.min(4, date.get(IsoFields.QUARTER_OF_YEAR) + (dice.chance(0.1) ? 1 : 0)),
          Joiner.on(',').join(date, sequence, change.op(), change.customer(), change.plan()));
    }
    for (int quarter : quarters.keySet()) {
      out.write(
          "subscriptions/synthetic-subscriptions-q" + quarter + ".csv",
          "day,sequence,op,customer,plan",
          quarters.get(quarter).stream());
    }
  }

  private List<Change> changes() {
    List<Change> changes = new ArrayList<>();
    for (Customer customer : customers) {
      int end = Math.min(365, customer.leaves());
      String op = "c";
      for (int day = customer.joins() + dice.between(0, 30);
          day < end;
          day += dice.between(0, 200)) {
        changes.add(new Change(day, op, customer.id(), dice.pick(PLANS)));
        op = "u";
      }
      if (customer.leaves() == end) {
        changes.add(new Change(end, "d", customer.id(), ""));
      }
    }
    changes.sort(Comparator.comparingInt(Change::day));
    return changes;
  }
}
