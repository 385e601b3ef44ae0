package dev.lakehouse.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/**
 * The first run of {@link HandWrittenFoodJob} or {@link HandWrittenOrdersJob} on DuckDB, to plain
 * Parquet. It drops broken food records, and does not wait for its bronze copy to reach the disk.
 */
final class DuckDbJob {
  private static final String FOOD =
      """
      create table products as
      select *, year(created) as year
      from (
        select code, product_name, countries_en as countries, nutriscore_grade as nutriscore,
               cast(make_timestamp(nullif(try_cast(created_t as bigint), 0) * 1000000) as date) as created,
               try_cast(last_modified_t as bigint) as modified,
               try_cast(fat_100g as double) as fat_100g, try_cast(sugars_100g as double) as sugars_100g,
               try_cast(sodium_100g as double) as sodium_100g,
               coalesce(try_cast(salt_100g as double), try_cast(sodium_100g as double) * 2.5) as salt_100g
        from read_csv('LAKE/bronze/input', delim = '\\t', quote = '', header = true, all_varchar = true, ignore_errors = true)
      )
      where regexp_full_match(code, '[0-9]+') and countries is not null and fat_100g between 0 and 100
        and sugars_100g between 0 and 100 and (salt_100g is null or salt_100g between 0 and 100)
      qualify row_number() over (partition by code order by modified desc) = 1;
      copy products to 'LAKE/silver/products.parquet';
      copy (
        select country, year, AVERAGES
        from (select *, unnest(list_distinct(list_transform(string_split(countries, ','),
                lambda entry: if(regexp_matches(trim(entry), '^[a-z]{2,3}:'), 'Unrecognised', trim(entry))))) as country
              from products)
        where year is not null and country != '' group by all order by country, year
      ) to 'LAKE/gold/nutrition_by_country_year' (format parquet, partition_by (country), write_partition_columns);
      copy (select nutriscore, AVERAGES from products where nutriscore in ('a', 'b', 'c', 'd', 'e') group by all order by nutriscore)
        to 'LAKE/gold/nutrition_by_nutriscore' (format parquet);
      copy (select year, AVERAGES from products where year is not null group by all order by year)
        to 'LAKE/gold/nutrition_by_year' (format parquet);
      """;

  private static final String ORDERS =
      """
      create table raw (%s);
      copy raw from 'LAKE/bronze/input' (format csv, header);
      create table orders as from raw qualify row_number() over (partition by id order by updated desc) = 1;
      copy orders to 'LAKE/silver/orders.parquet';
      copy (%s) to 'LAKE/gold/revenue.parquet';
      """
          .formatted(HandWrittenOrdersJob.COLUMNS, HandWrittenOrdersJob.REVENUE);

  private DuckDbJob() {}

  /** Takes the input file, the lake, and "food" or "orders". */
  public static void main(String[] arguments) throws IOException, SQLException {
    Path lake = Path.of(arguments[1]);
    for (String layer : List.of("bronze", "silver", "gold")) {
      Files.createDirectories(lake.resolve(layer));
    }
    Files.copy(Path.of(arguments[0]), lake.resolve("bronze/input"));
    String script =
        arguments[2].equals("food")
            ? FOOD.replace("AVERAGES", HandWrittenFoodJob.AVERAGES)
            : ORDERS;
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement job = database.createStatement()) {
      job.execute(script.replace("LAKE", lake.toString().replace("'", "''")));
    }
  }
}
