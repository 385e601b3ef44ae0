package dev.lakehouse.silver.parse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YieldsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      about 5                                     | 5    |
      1 1/2                                       | 1.5  |
      0                                           | 0    |
      Yield: 14                                   | 14   |
      Servings: 3                                 | 3    | servings
      Serving(s): 3                               | 3    | servings
      3 serving(s)                                | 3    | servings
      Feeds up to 10                              | 10   | servings
      Serves 7+                                   | 7    | servings
      for 2                                       | 2    | servings
      Enough for about 3-5, if hungry             | 4    | servings
      Serves between 2 and 4                      | 3    | servings
      Serves 3 as a main, or 6 as a side          | 3    | servings
      5 to 7 main-course portions                 | 6    | servings
      Pour 3 à 5 personnes                        | 4    | servings
      2〜4人前                                     | 3    | servings
      one 10-inch tart, serves 10                 | 10   | servings
      20 cookies (10 servings)                    | 10   | servings
      Makes 3 cups; 6 servings                    | 6    | servings
      10 1/2-cup servings                         | 10   | servings
      6 (1 cup) servings                          | 6    | servings
      6 3-cookie servings                         | 6    | servings
      Serves 4 - 200 calories each                | 4    | servings
      Serving size: 2 cookies. Makes 30 cookies   | 30   | cookies
      twenty-four squares                         | 24   | squares
      twenty four-inch pancakes                   | 20   | pancakes
      two hundred and fifty drops                 | 250  | drops
      two thousand five hundred cookies           | 2500 | cookies
      one thousand and one nuts                   | 1001 | nuts
      1,000 sprinkles                             | 1000 | sprinkles
      half a dozen eggs                           | 6    | eggs
      1/2 dozen                                   | 6    |
      a baker's dozen                             | 13   |
      a dozen and a half buns                     | 18   | buns
      two and a half dozen                        | 30   |
      3-1/2 doz.                                  | 42   |
      3 dozen to 4 dozen                          | 42   |
      18 to 2 dozen                               | 21   |
      4 dozen tiny, crisp wafers                  | 48   | wafers
      Makes 16 4 1/2-inch rounds                  | 16   | rounds
      one 9 or 10-inch pie                        | 1    | pie
      two 8" x 4" loaves                          | 2    | loaves
      1-9 inch pie                                | 1    | pie
      30 - 2 inch cookies                         | 30   | cookies
      2 x 20cm sponges                            | 2    | sponges
      4 x 250ml jars                              | 4    | jars
      5 pint jars                                 | 5    | jars
      6 half-pint jars                            | 6    | jars
      1 2-layer cake                              | 1    | cake
      1 pound of nuts, or 3 bags                  | 3    | bags
      9x13 pan (20 bars)                          | 20   | bars
      9-inch pie                                  |      |
      9 x 13 inch pan                             |      |
      13 by 9                                     |      |
      Makes a 9 1/2-inch tart                     |      |
      3 heaping cups                              |      |
      2-3 quarts of stock                         |      |
      1-4 cups sauce                              |      |
      500g                                        |      |
      12 fl. oz.                                  |      |
      Makes dozens of cookies                     |      |
      several dozen                               |      |
      Serves a crowd. One of my favourites        |      |
      Ready in 30 minutes                         |      |
      see page 12                                 |      |
      2 cookies per serving                       |      |
      Serves 4/6                                  |      |
      -4                                          |      |
      """)
  void readsACountAndItsUnit(String text, Double count, String unit) {
    assertThat(Yields.parse(text))
        .isEqualTo(
            Optional.ofNullable(count).map(known -> new Yield(known, Optional.ofNullable(unit))));
  }
}
