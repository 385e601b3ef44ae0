package dev.lakehouse.gold.internal.sql;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** Nests steps that each give the columns k, g and v, over the tables a, b and c. */
record RandomQuery(Random random) {
  static final List<String> TABLES = List.of("a", "b", "c");

  private static final List<String> OF_ONE =
      List.of(
          "select * from %s where v > 2 or g is null",
          "select k + 1 k, g, v from %s",
          "select int(mod(v, 8)) k, g, bigint(k) v from %s",
          "select k, g, v + n v from %s lateral view explode(array(0, 1)) as n",
          "select distinct * from %s",
          "select k, max(g) g, sum(v) v from %s group by k",
          "select k, g, count(*) v from %s group by k, g having sum(v) > 3",
          "select min(k) k, g, count(distinct v) v from %s group by g",
          "select k, g, bigint(row_number() over (partition by k order by v, g)) v from %s",
          "select k, g, sum(v) over (partition by g, k) v from %s",
          "select k, lag(g) over (partition by k order by v, g) g, v from %s",
          "select k, g, v from (select *, rank() over (partition by k order by v desc) r from %s) where r = 1",
          "with w as (select * from %s) select * from w where v > 1 union all select k, g, v + 1 from w");

  private static final List<String> OF_TWO =
      List.of(
          "select COLUMNS from %s x join %s y on MATCH",
          "select COLUMNS from %s x join %s y on MATCH",
          "select COLUMNS from %s x left join %s y on MATCH",
          "select COLUMNS from %s x left join %s y on MATCH",
          "select COLUMNS from %s x right join %s y on MATCH",
          "select COLUMNS from %s x full join %s y on MATCH",
          "select * from %s x semi join %s y on MATCH",
          "select * from %s x anti join %s y on MATCH",
          "select * from %s x where exists (select * from %s y where MATCH)",
          "select * from %s x where v = 0 or not exists (select * from %s y where MATCH)",
          "select * from %s x where k in (select k from %s y) and v <> 1",
          "select * from %s x union all select * from %s y",
          "select * from %s x union select * from %s y");

  private static final List<String> COLUMNS =
      List.of(
          "x.k, y.g, x.v + y.v v",
          "x.k, x.g, y.v",
          "y.k, x.g, x.v",
          "y.k, y.g, x.v",
          "x.k, x.g, coalesce(y.v, -1) v");

  private static final List<String> MATCHES =
      List.of(
          "x.k = y.k",
          "x.k = y.k",
          "x.k <=> y.k",
          "x.k = y.k and x.v < y.v",
          "x.k = y.v",
          "x.k = y.k and x.g <> y.g");

  String sql() {
    List<String> tables = new ArrayList<>(TABLES);
    Collections.shuffle(tables, random);
    return "select * from " + over(tables.subList(0, random.nextInt(4) == 0 ? 2 : 3));
  }

  private String over(List<String> tables) {
    if (random.nextInt(5) < 2) {
      return "(" + String.format(Locale.ROOT, pick(OF_ONE), over(tables)) + ")";
    }
    if (tables.size() == 1) {
      return tables.get(0);
    }
    int split = 1 + random.nextInt(tables.size() - 1);
    String step = pick(OF_TWO).replace("COLUMNS", pick(COLUMNS)).replace("MATCH", pick(MATCHES));
    return "("
        + String.format(
            Locale.ROOT,
            step,
            over(tables.subList(0, split)),
            over(tables.subList(split, tables.size())))
        + ")";
  }

  <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
