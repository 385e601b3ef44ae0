package dev.lakehouse.core.internal.sql.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lakehouse.core.internal.sql.SqlProblem;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnFlowTest {
  private static final SqlAnalyzer ANALYZER = SqlAnalyzer.standalone(Map.of());

  /** Columns named "hit..." are made from values of {@code email}. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "select city, email as hit, length(upper(email)) as hit2, struct(*) as hit3 from t",
        "select city, count(email) as a, count(distinct email) as b, collect_list(email) as hit from t where email > '' group by city",
        "select a.city, b.email as hit from t a join t b on a.email = b.email order by a.email",
        "select email as hit, a.city from t a full join t b using (email)",
        "with u as (select email as e, city as c from t), v as (select * from u) select x.c, y.e as hit from u x, v y",
        "with u as (select email, city from t) select u.city, w.email as hit from u, u w",
        "select 'x' as hit, city from t union select email, city from t",
        "select city, hit from t lateral view explode(split(email, '@')) as hit",
        "select explode(split(city, ' ')) as word, email as hit from t",
        "select (select max(email) from t) as hit, (select max(city) from t) as c",
        "select (select upper(o.email)) as hit, city from t o",
        "select city, hit from t, lateral (select upper(email) as hit)",
        "select lag(city) over (partition by email order by email) as c, lag(email) over (order by city) as hit from t",
        "select transform(array(1), x -> email) as hit, city from t",
        "select hit from t unpivot (hit for k in (city, email))",
        "select o as hit from t pivot (max(email) for city in ('Oslo' as o))",
        "select email as hit, city from t group by rollup (email, city)",
        "select upper(email) as hit, lower(hit) as hit2, city from t",
        "with recursive r (hit, hit2, hit3) as (select email, '', 1 from t union all select '', hit, hit3 + 1 from r where hit3 < 2) select * from r",
        "select id, 1 as one from range(3)"
      })
  void exactlyTheColumnsThatAreMadeFromAMarkedOneAreMarked(String sql) throws SqlProblem {
    StructType table =
        ColumnFlow.mark(
                List.of("t"),
                any -> StructType.fromDDL("city string, email string"),
                (name, column) -> column.equals("email"))
            .get("t");
    SqlQuery query = SqlQuery.parse(sql);

    assertThat(ColumnFlow.of(query, Map.of("t", table), ANALYZER, false).keySet())
        .containsExactlyElementsOf(
            Arrays.stream(ANALYZER.schemaOf(query, Map.of("t", table)).fieldNames())
                .filter(name -> name.startsWith("hit"))
                .toList());
  }
}
