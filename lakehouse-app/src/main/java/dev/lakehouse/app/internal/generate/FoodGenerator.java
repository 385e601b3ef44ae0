package dev.lakehouse.app.internal.generate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * An unquoted, tab-separated file in the shape of the Open Food Facts export, with its dirt.
 * Nothing in it comes from a real product.
 */
final class FoodGenerator {
  private record Kind(String name, String category, double fat, double sugars, double salt) {}

  private static final List<Kind> KINDS =
      List.of(
          new Kind("biscuits", "Sweet snacks", 21, 32, 0.7),
              new Kind("yogurt", "Dairies", 3.5, 11, 0.1),
          new Kind("crème brûlée", "Desserts", 14, 19, 0.1),
              new Kind("cheese", "Dairies", 27, 1, 1.7),
          new Kind("juice", "Beverages", 0.2, 9.5, 0.02),
              new Kind("muesli", "Breakfast cereals", 9, 17, 0.3),
          new Kind("crisps", "Salty snacks", 31, 2, 1.4),
              new Kind("lentil soup", "Meals", 1.5, 1.8, 0.7),
          new Kind("chocolate", "Sweet snacks", 35, 46, 0.2),
              new Kind("rye bread", "Breads", 2, 3, 1.1),
          new Kind("jalapeño sauce", "Condiments", 4, 7, 3.2),
              new Kind("green beans", "Vegetables", 0.3, 1.5, 0.1));
  private static final List<String> STYLES =
      List.of("Classic", "Organic", "Light", "Farmhouse", "Crunchy", "Extra fin", "Süße", "Family");
  private static final List<String> BRANDS =
      List.of("Examplia", "Mock & Sons", "Fauxmage", "Placebo Foods", "Testwerk", "Nulle Part");
  private static final List<String> COUNTRIES =
      words(
          "France,United States,Germany,Spain,Italy,United Kingdom,Belgium,Switzerland,Canada,Netherlands,Australia,Ireland,Poland,Portugal,Mexico,Austria,Sweden,Brazil,Morocco,Réunion,India,Japan,Norway,Finland,Czech Republic,Romania,Denmark,Argentina,Tunisia,Thailand,Greece,Hungary,New Zealand,Côte d'Ivoire,Singapore,Türkiye,South Africa,Chile,Senegal,Iceland");
  private static final List<String> INGREDIENTS =
      words(
          "water,sugar,wheat flour,whole milk,sunflower oil,sea salt,cocoa butter,œufs,oat flakes,yeast,lemon juice,natural flavouring,soy lecithin,maïs starch,tomato purée,hazelnuts,citric acid,black pepper");
  private static final List<String> STATES =
      words(
          "Nutrition facts,Ingredients,Expiration date,Packaging code,Characteristics,Origins,Categories,Brands,Packaging,Quantity,Product name,Photos");
  private static final long YEAR_2012 = 1_325_376_000;
  private static final int YEAR_SECONDS = 31_556_952;

  private final Dice dice;

  private final Map<String, String> row = new LinkedHashMap<>();
  private long made;

  private FoodGenerator(Dice dice, List<String> columns) {
    this.dice = dice;
    columns.forEach(column -> row.put(column, ""));
  }

  static void write(SyntheticFiles out) {
    try {
      String text =
          Resources.toString(Resources.getResource(FoodGenerator.class, "food-columns.txt"), UTF_8);
      List<String> columns = List.of(text.strip().split("\\s+"));
      FoodGenerator products = new FoodGenerator(out.dice, columns);
      out.fill("synthetic-products.tsv", out.bytes, String.join("\t", columns), products::next);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String next() {
    row.replaceAll((column, value) -> "");
    made++;
    // Some products come again, edited at another time.
    long product = dice.chance(0.02) ? Math.max(1, made - dice.between(1, 100_000) % made) : made;
    String code = barcode(product);
    Kind kind = dice.pick(KINDS);
    double yearsAfter2012 = Math.max(dice.between(0, 1299), dice.between(0, 1299)) / 100.0;
    describe(
        code, kind, YEAR_2012 + (long) (yearsAfter2012 * YEAR_SECONDS) + dice.between(0, 86_399));
    if (dice.chance(0.72)) {
      nourish(kind, yearsAfter2012);
    }
    return damage();
  }

  /** Scatters the products' numbers over thirteen digits. */
  private static String barcode(long product) {
    return Strings.padStart(Long.toString(product * 2_654_435_761L % 9_999_999_999_971L), 13, '0');
  }

  private void describe(String code, Kind kind, long created) {
    long modified = created + dice.between(0, 2 * YEAR_SECONDS);
    String name = dice.pick(STYLES) + " " + kind.name();
    set("code", code);
    set("url", "https://food.example/product/" + code + "/" + tag(name));
    set("creator", "synthetic");
    set("last_modified_by", "synthetic");
    setTime("created", created);
    setTime("last_modified", modified);
    setTime("last_updated", modified);
    set("product_name", name);
    set("quantity", dice.between(2, 40) * 25 + " g");
    set("serving_size", dice.between(2, 20) * 5 + (dice.chance(0.02) ? " g (2\" piece)" : " g"));
    setList("brands", List.of(dice.pick(BRANDS)));
    setList("categories", List.of("Groceries", kind.category(), kind.name()));
    setList(
        "countries",
        dice.chance(0.03)
            ? List.of()
            : IntStream.range(0, dice.chance(0.15) ? dice.between(2, 4) : 1)
                .mapToObj(i -> dice.chance(0.004) ? "de:Spanien" : dice.pickSkewed(COUNTRIES))
                .toList());
    List<String> ingredients =
        IntStream.range(0, dice.between(2, 14))
            .mapToObj(i -> dice.pick(INGREDIENTS))
            .distinct()
            .toList();
    set("ingredients_text", String.join(", ", ingredients));
    setList("ingredients", ingredients);
    setList(
        "states",
        STATES.stream()
            .map(state -> state + (dice.chance(0.5) ? " completed" : " to be completed"))
            .toList());
    set("completeness", Dice.format(dice.between(1, 16) / 16.0, 4));
    for (String image :
        List.of("image", "image_ingredients", "image_nutrition").subList(0, dice.between(1, 3))) {
      String start = "https://images.food.example/products/" + code + "/" + image + ".";
      set(image + "_url", start + dice.between(1, 99) + ".400.jpg");
      set(image + "_small_url", start + dice.between(1, 99) + ".200.jpg");
    }
  }

  private void nourish(Kind kind, double yearsAfter2012) {
    double fat = grams(kind.fat());
    double sugars = grams(kind.sugars() * (0.9 + yearsAfter2012 / 65));
    double salt = grams(kind.salt());
    set("fat_100g", Dice.format(fat, 1));
    set("saturated-fat_100g", Dice.format(fat * 0.4, 1));
    set("carbohydrates_100g", Dice.format(Math.min(100, sugars * 1.5), 1));
    set("proteins_100g", Dice.format(grams(6), 1));
    set("energy-kcal_100g", Dice.format(9 * fat + 6 * sugars + 24, 0));
    set("sugars_100g", dice.chance(0.04) ? "" : Dice.format(sugars, 1));
    set("sodium_100g", dice.chance(0.05) ? "" : Dice.format(salt / 2.5, 4));
    set("salt_100g", dice.chance(0.12) ? "" : Dice.format(salt, 2));
    int score = (int) Math.min(4, (fat * 0.4 + sugars * 0.6 + salt * 4) / 7);
    set(
        "nutriscore_grade",
        dice.chance(0.8)
            ? "abcde".substring(score, score + 1)
            : dice.pick(List.of("unknown", "not-applicable", "")));
  }

  /** About one row in sixty has one of the faults that real exports have. */
  private String damage() {
    switch (dice.between(0, 499)) {
      case 0 -> set("sugars_100g", "traces");
      case 1 -> set("fat_100g", Integer.toString(dice.between(101, 999)));
      case 2 -> {
        set("salt_100g", "");
        set("sodium_100g", Integer.toString(dice.between(100, 900)));
      }
      case 3 -> set("product_name", "Tab\tin the name");
      case 4 -> set("product_name", "\"Never closed");
      case 5 -> set("code", "no-barcode");
      case 6 -> set("created_t", "0");
      case 7 -> set("created_t", "");
      default -> {}
    }
    return String.join("\t", row.values());
  }

  private double grams(double typical) {
    return Math.max(0, Math.min(100, dice.around(typical, typical / 4)));
  }

  private void setTime(String prefix, long seconds) {
    set(prefix + "_t", Long.toString(seconds));
    set(prefix + "_datetime", Instant.ofEpochSecond(seconds).toString());
  }

  /** The export has most lists up to three times: as typed, as tags, and in English. */
  private void setList(String name, List<String> items) {
    String text = String.join(",", items);
    row.replace(name, text);
    row.replace(name + "_en", text);
    row.replace(
        name + "_tags", items.stream().map(item -> "en:" + tag(item)).collect(joining(",")));
  }

  private void set(String column, String value) {
    requireNonNull(row.replace(column, value), column);
  }

  private static String tag(String text) {
    return text.toLowerCase(Locale.ROOT).replace(' ', '-');
  }

  private static List<String> words(String list) {
    return Splitter.on(',').splitToList(list);
  }
}
