# How sweet, fat and salty are the world's products?
#
# The file in data/ is synthetic. To run on a real Open Food Facts export:
#   ./lakehouse run sample-data/food --input raw_products=FILE --lake DIR
pipeline: food

bronze:
  raw_products:
    files: data/*.tsv

silver:
  products:
    from: raw_products
    columns:
      code:         { type: string, required: true, matches: '\d+' }
      product_name: string
      created:      { type: date, from: created_t, parse: epoch_seconds, null_values: ['0'] }
      modified:     { type: long, from: last_modified_t }
      countries:    { type: string, from: [countries_en, countries_fr, countries] }
      nutriscore:   { type: string, from: [nutriscore_grade, nutrition_grade_fr], may_be_absent: true }
      fat_100g:     { type: double, min: 0, max: 100 }
      sugars_100g:  { type: double, min: 0, max: 100 }
      sodium_100g:  double
      salt_100g:    { type: double, backfill: sodium_100g * 2.5, min: 0, max: 100 }
      year:         { type: int, sql: year(created) }
    where: countries is not null and fat_100g is not null and sugars_100g is not null
    key: [code]
    latest_by: modified
    expect: { max_quarantined: 5%, min_rows: 1 }

gold:
  # A product counts once for each distinct entry of its list of countries. An entry with a
  # language prefix, such as de:Spanien, is one that Open Food Facts could not match to a country.
  nutrition_by_country_year:
    sql: |
      with sold as (
        select *, explode(array_distinct(transform(
                 split(countries, ','),
                 entry -> if(trim(entry) rlike '^[a-z]{2,3}:', 'Unrecognised', trim(entry))))) as country
        from products
        where year is not null
      )
      select country, year, count(*) as products,
             avg(fat_100g) as avg_fat, avg(sugars_100g) as avg_sugars, avg(salt_100g) as avg_salt
      from sold
      where country != ''
      group by country, year
    layout: { partition_by: [country], sort_by: [year] }
    chart: { title: "Which country's products are fattest?", type: bar, x: country, y: avg_fat, weight: products, sort: y }

  nutrition_by_nutriscore:
    sql: |
      select nutriscore, count(*) as products,
             avg(fat_100g) as avg_fat, avg(sugars_100g) as avg_sugars, avg(salt_100g) as avg_salt
      from products
      where nutriscore in ('a', 'b', 'c', 'd', 'e')
      group by nutriscore
    layout: { sort_by: [nutriscore] }
    chart: { title: "How do grades A and E differ?", type: bar, x: nutriscore, y: [avg_fat, avg_sugars, avg_salt] }

  nutrition_by_year:
    sql: |
      select year, count(*) as products,
             avg(fat_100g) as avg_fat, avg(sugars_100g) as avg_sugars, avg(salt_100g) as avg_salt
      from products
      where year is not null
      group by year
    layout: { sort_by: [year] }
    chart: { title: "Are products getting sweeter?", type: line, x: year, y: avg_sugars }

objectives:
  small_gold: { size: gold, max: 60% }
  one_country:
    query: select * from nutrition_by_country_year where country = 'France' and year >= 2018
    max: 500ms
