package dev.lakehouse.core.internal.database;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.text.Secrets;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatabaseUrlTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      postgres://ann:p%40ss+1@db:5/shop                   | jdbc:postgresql://db:5/shop          | p@ss+1 | jdbc:postgresql://db:5/shop
      jdbc:postgresql://db/shop?password=pa;ss2&user=ann  | jdbc:postgresql://db/shop?user=ann   | pa;ss2 | jdbc:postgresql://db/shop
      postgresql://ann:ab/cd@db/shop                      | jdbc:postgresql://db/shop            | ab/cd  | jdbc:postgresql://db/shop
      jdbc:mariadb://db:1?password=p@ss6                  | jdbc:mariadb://db:1?password=p@ss6   | p@ss6  | jdbc:mariadb://db:1
      jdbc:mariadb://db/shop?password=pass3               | jdbc:mariadb://db/shop?password=pass3 | pass3 | jdbc:mariadb://db/shop
      jdbc:sqlserver://db;Password=pass4;user=ann         | jdbc:sqlserver://db;Password=pass4;user=ann | pass4 | jdbc:sqlserver://db
      jdbc:oracle:thin:ann/pass5@//db/shop                | jdbc:oracle:thin:ann/pass5@//db/shop | pass5 | jdbc:oracle
      """)
  void aPasswordIsFoundAndNeverShown(String given, String url, String password, String shown) {
    Database database = Database.of(given, Map.of(), Database.USUAL_TIMEOUT).orElseThrow();

    assertThat(database.url()).isEqualTo(url);
    assertThat(database.secrets()).containsExactly(password);
    assertThat(database).hasToString(shown);
    assertThat(database.wordsOf(new SQLException("no " + url + "\nwith " + password)))
        .isEqualTo("no " + shown + " with " + Secrets.HIDDEN + ".");
  }
}
