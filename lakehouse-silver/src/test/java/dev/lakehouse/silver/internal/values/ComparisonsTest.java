package dev.lakehouse.silver.internal.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.notation.Notation;
import org.apache.spark.sql.types.DataType;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ComparisonsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      array<double>                 | [0.0,NaN,null]         | [-0.0,NaN,null]        | true
      array<int>                    | [1,2]                  | [2,1]                  | false
      array<int>                    | [1]                    | [1,null]               | false
      map<string,decimal(9,2)>      | {"a":1.5,"b":null}     | {"b":null,"a":1.50}    | true
      map<string,int>               | {"a":null}             | {"b":null}             | false
      struct<a:binary,b:array<int>> | {"a":"AQ==","b":[1]}   | {"b":[1],"a":"AQ=="}   | true
      struct<a:binary,b:array<int>> | {"a":"AQ==","b":[1]}   | {"a":"Ag==","b":[1]}   | false
      """)
  void nestedValuesAreTheSameIfTheirPartsAre(
      String name, String left, String right, boolean areSame) throws Unreadable {
    DataType type = DataType.fromDDL(name);
    ValueReader reader = new NestedValues(type, null, false);

    assertThat(
            Comparisons.same(
                reader.read(left, Notation.DECLARED), reader.read(right, Notation.DECLARED), type))
        .isEqualTo(areSame);
  }
}
