package dev.lakehouse.app.internal.generate;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Three JSON Lines files in the shape of Open Recipes. Most recipes in the last have no times. */
final class RecipeGenerator {
  private static final List<Double> SHARES_WITHOUT_TIMES = List.of(0.25, 0.05, 0.65);
  private static final List<String> MAINS =
      List.of(
          "Beef",
          "Chicken",
          "Lentil",
          "Mushroom",
          "Salmon",
          "Tofu",
          "Beefsteak Tomato",
          "Jalapeño",
          "Pork");
  private static final List<String> DISHES =
      List.of("Stew", "Tacos", "Pie", "Salad", "Soup", "Skewers", "Gratin", "Noodles");
  private static final List<String> PANTRY =
      List.of(
          "1 cup Water",
          "1/2 teaspoon Salt",
          "2 cloves Garlic",
          "1 whole Onion",
          "3 Tablespoons Olive Oil",
          "1-1/2 cup Flour",
          "2 cups Broth",
          "1 pinch Pepper");
  private static final List<Integer> MINUTES =
      List.of(10, 15, 5, 20, 30, 25, 45, 60, 90, 120, 240, 480);
  private static final List<String> YIELDS =
      List.of(
          "4",
          "8",
          "Serves 4 to 6.",
          "6 servings",
          "Serves four.",
          "Makes 2 dozen bites.",
          "Makes one 9-inch pie.",
          "Makes about 2 cups.",
          "Serves many.",
          "0",
          "");

  private RecipeGenerator() {}

  static void write(SyntheticFiles out) {
    for (int i = 0; i < SHARES_WITHOUT_TIMES.size(); i++) {
      double withoutTimes = SHARES_WITHOUT_TIMES.get(i);
      out.fill(
          "synthetic-recipes-00" + i + ".json",
          out.bytes / SHARES_WITHOUT_TIMES.size(),
          recipe(out.dice, withoutTimes),
          () -> damaged(out.dice, recipe(out.dice, withoutTimes)));
    }
  }

  private static String recipe(Dice dice, double withoutTimes) {
    String main = dice.pick(MAINS);
    String name = main + " " + dice.pick(DISHES);
    String address = "https://recipes.example/" + dice.between(1, 999_999_999);
    boolean timed = !dice.chance(withoutTimes);
    ObjectNode recipe =
        JsonNodeFactory.instance
            .objectNode()
            .put("name", name)
            .put(
                "ingredients",
                "1 pound "
                    + (dice.chance(0.5) ? main : main.toLowerCase(Locale.ROOT))
                    + "\n"
                    + IntStream.range(0, dice.between(2, 7))
                        .mapToObj(i -> dice.pick(PANTRY))
                        .distinct()
                        .collect(joining("\n")))
            .put("url", address)
            .put("image", address + ".jpg")
            .put("cookTime", time(dice, timed))
            .put("recipeYield", dice.pick(YIELDS))
            .put(
                "datePublished",
                LocalDate.of(2005, 1, 1).plusDays(dice.between(0, 3000)).toString())
            .put("prepTime", time(dice, timed))
            .put(
                "description", "A synthetic recipe for \"" + name + "\", which nobody has cooked.");
    if (dice.chance(0.02)) {
      recipe.remove("image");
    }
    return recipe.toString();
  }

  private static String time(Dice dice, boolean timed) {
    if (!timed) {
      return dice.pick(List.of("", "", "PT", "PT0M"));
    }
    int minutes = dice.pickSkewed(MINUTES);
    if (dice.chance(0.05)) {
      return minutes + " minutes";
    }
    return dice.chance(0.8) ? Duration.ofMinutes(minutes).toString() : "PT" + minutes + "M";
  }

  /** Now and then a line starts with the stump of another. */
  private static String damaged(Dice dice, String line) {
    return dice.chance(0.004) ? line.substring(0, dice.between(10, 60)) + line : line;
  }
}
