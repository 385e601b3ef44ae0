package dev.lakehouse.app.internal.generate;

import static java.util.stream.Collectors.joining;

import java.time.LocalDateTime;
import java.time.YearMonth;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A shop's orders as its API gives them, a document for each month, and its budget as a spreadsheet
 * saves it, beside its customers. Times are those of Berlin. A few orders have no lines or an
 * unknown customer, and a few lines no price.
 */
final class ShopGenerator {
  private record Product(String sku, String category, int cents) {}

  private static final int YEAR = 2024;
  private static final int BYTES_IN_AN_ORDER = 250;
  private static final int BYTES_FOR_A_CUSTOMER = 4000;
  private static final int MOST_CUSTOMERS = 1_000_000;
  private static final int CENTS_IN_AN_ORDER = 16_000;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT);
  private static final DateTimeFormatter MONTH = DateTimeFormatter.ofPattern("MMM uuuu", Locale.US);
  private static final List<String> CATEGORIES = List.of("tea", "coffee", "machines");
  private static final List<String> COUNTRIES = List.of("DE", "AT", "NL", "FR", "PL");
  private static final List<Product> PRODUCTS =
      List.of(
          new Product("TEA-01", "tea", 450),
          new Product("COF-01", "coffee", 1190),
          new Product("TEA-02", "tea", 780),
          new Product("COF-02", "coffee", 2450),
          new Product("MAC-01", "machines", 8900),
          new Product("MAC-02", "machines", 124_900));

  private ShopGenerator() {}

  static void write(SyntheticFiles out) {
    Dice dice = out.dice;
    int count = (int) Math.min(MOST_CUSTOMERS, 1 + out.bytes / BYTES_FOR_A_CUSTOMER);
    ShopCustomers customers = new ShopCustomers(YEAR, count, dice);
    customers.writeExports(out);
    customers.writeFeed(out);
    long orders = Math.max(1, out.bytesLeft() / 12 / BYTES_IN_AN_ORDER);
    List<YearMonth> months =
        IntStream.rangeClosed(1, 12).mapToObj(month -> YearMonth.of(YEAR, month)).toList();
    for (YearMonth month : months) {
      long last = month.getMonthValue() * orders;
      out.write(
          "orders/synthetic-orders-" + month + ".json",
          "{\"meta\": {\"month\": \"" + month + "\", \"count\": " + orders + "}, \"orders\": [",
          LongStream.rangeClosed(last - orders + 1, last)
              .mapToObj(id -> order(id, month, customers, dice) + (id < last ? "," : "\n]}")));
    }
    out.write(
        "synthetic-budget.csv",
        "Synthetic budget\n\nCategory;" + months.stream().map(MONTH::format).collect(joining(";")),
        CATEGORIES.stream().map(category -> budget(category, orders, dice)));
  }

  private static String budget(String category, long orders, Dice dice) {
    double usual = orders * (category.equals("machines") ? 0.8 : 0.1) * CENTS_IN_AN_ORDER;
    return IntStream.range(0, 12)
        .mapToObj(month -> euros(Math.round(usual * dice.between(80, 120) / 100_000) * 1000))
        .collect(joining(";", category + ";", ""));
  }

  private static String order(long id, YearMonth month, ShopCustomers customers, Dice dice) {
    // Some are placed in the night on which the clocks go back.
    LocalDateTime placed =
        month.getMonthValue() == 10 && dice.chance(0.05)
            ? month.atDay(27).atTime(2, dice.between(0, 59))
            : month
                .atDay(dice.between(1, month.lengthOfMonth()))
                .atTime(dice.between(6, 23), dice.between(0, 59));
    String customer = dice.chance(0.004) ? "guest" : customers.pick(placed.toLocalDate());
    String lines =
        IntStream.range(0, dice.chance(0.02) ? 0 : dice.between(1, 3))
            .mapToObj(i -> line(dice))
            .collect(joining(", "));
    return String.format(
        Locale.ROOT,
        "{\"id\": %d, \"placed\": \"%s\", \"customer\": {\"id\": \"%s\", \"country\": \"%s\"}, \"line_items\": [%s]}",
        id,
        TIME.format(placed),
        customer,
        COUNTRIES.get(Math.floorMod(customer.hashCode(), COUNTRIES.size())),
        lines);
  }

  private static String line(Dice dice) {
    Product product = dice.pickSkewed(PRODUCTS);
    return String.format(
        Locale.ROOT,
        "{\"sku\": \"%s\", \"category\": \"%s\", \"quantity\": %d, \"price\": \"%s\"%s}",
        product.sku(),
        product.category(),
        product.cents() > 5000 ? 1 : dice.between(1, 4),
        dice.chance(0.005) ? "on request" : euros(product.cents()),
        dice.chance(0.2)
            ? ", \"discount\": \"" + dice.pick(List.of("5%", "10%", "12,5%")) + "\""
            : "");
  }

  private static String euros(long cents) {
    return String.format(Locale.GERMANY, "%,d,%02d €", cents / 100, cents % 100);
  }
}
