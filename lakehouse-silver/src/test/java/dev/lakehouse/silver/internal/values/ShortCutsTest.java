package dev.lakehouse.silver.internal.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.notation.Notation;
import java.time.ZoneId;
import java.util.List;
import java.util.Random;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.types.UTF8String;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whatever a short cut reads, the general reader must read as the same value. */
class ShortCutsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      date          | 2024-02-29
      timestamp     | 2024-10-27 02:30:00
      timestamp     | 2024-03-31T02:59:59.123456789Z
      timestamp_ntz | 0001-01-31T23:00:00.5Z
      date          | 9999-12-31T20:00:00Z
      decimal(6,2)  | -1234.56
      decimal(5,0)  | 12.00
      decimal(38,4) | 99999999999.9999
      """)
  void aShortCutAgreesWithTheGeneralReader(String name, String sample) throws Unreadable {
    DataType type = DataType.fromDDL(name);
    Random random = new Random(1);
    int taken = 0;
    for (ValueReader reader :
        Times.isTime(type)
            ? List.of(
                ValueReaders.of(type),
                ValueReaders.timed(type, null, ZoneId.of("Europe/Berlin"), null, false))
            : List.of(ValueReaders.of(type))) {
      for (int i = 0; i < 20_000; i++) {
        StringBuilder text = new StringBuilder(sample);
        for (int edits = random.nextInt(3); edits > 0; edits--) {
          int at = random.nextInt(text.length());
          text.replace(
              at,
              at + random.nextInt(3),
              "0123456789012345-:.,TZ+e"
                  .substring(random.nextInt(24))
                  .substring(0, random.nextInt(8) == 0 ? 0 : 1));
        }
        Object quick = reader.readBytes(UTF8String.fromString(text.toString()), Notation.UNSEEN);
        if (quick != null) {
          taken++;
          assertThat(quick)
              .as(text.toString())
              .isEqualTo(reader.read(text.toString(), Notation.UNSEEN));
        }
      }
    }
    assertThat(taken).isGreaterThan(5_000);
  }
}
