# What sets good wine apart?
#
# The files in data/ are synthetic. To run on the real Wine Quality files:
#   ./lakehouse run sample-data/wine --input raw_wine=FOLDER --lake DIR
pipeline: wine
database: student_db

bronze:
  raw_wine:
    files: data/*.csv

silver:
  # There is no key: equal rows are different samples.
  wines:
    from: raw_wine
    columns:
      fixed_acidity:        double
      volatile_acidity:     double
      citric_acid:          double
      residual_sugar:       { type: double, required: true, min: 0, max: 500 }
      chlorides:            double
      free_sulfur_dioxide:  double
      total_sulfur_dioxide: double
      density:              double
      ph:                   double
      sulphates:            double
      alcohol:              { type: double, required: true, min: 1, max: 25 }
      quality:              { type: int, required: true, min: 0, max: 10 }
      wine_type:
        type: string
        sql: nullif(regexp_extract(lower(_file), '.*(?<![a-z])(red|white)(?![a-z])'), '')
        required: true
      is_high_quality:      { type: boolean, sql: quality >= 7 }
      alcohol_sugar_ratio:  { type: double, sql: "try_divide(alcohol, residual_sugar)" }
    expect: { max_quarantined: 5%, min_rows: 1 }

gold:
  wine_quality_summary:
    sql: |
      select wine_type, quality, count(*) as wines, avg(alcohol) as avg_alcohol,
             avg(residual_sugar) as avg_residual_sugar, avg(alcohol_sugar_ratio) as avg_alcohol_sugar_ratio,
             100 * avg(int(is_high_quality)) as pct_high_quality
      from wines
      group by wine_type, quality
    layout: { sort_by: [wine_type, quality] }
    chart: { title: "Does good wine have more alcohol?", type: line, x: quality, y: avg_alcohol, series: wine_type }

  # Each type is aggregated before the join. Joining the samples would pair every red with every white.
  wine_quality_compare:
    sql: |
      with white as (select * from wine_quality_summary where wine_type = 'white'),
           red as (select * from wine_quality_summary where wine_type = 'red')
      select quality, white.avg_alcohol as white_avg_alcohol, red.avg_alcohol as red_avg_alcohol,
             coalesce(white.wines, 0) as white_count, coalesce(red.wines, 0) as red_count
      from white full join red using (quality)
    layout: { sort_by: [quality] }
    chart: { title: "How rare is good wine?", type: bar, x: quality, y: [red_count, white_count] }

  wine_summary_by_type:
    sql: |
      select wine_type, count(*) as wines, avg(quality) as avg_quality, avg(alcohol) as avg_alcohol,
             100 * avg(int(is_high_quality)) as pct_high_quality
      from wines
      group by wine_type
    layout: { sort_by: [wine_type] }

  wine_high_segment:
    sql: |
      select wine_type, quality, count(*) as wines, avg(alcohol) as avg_alcohol
      from wines
      where is_high_quality and alcohol >= 12
      group by wine_type, quality
    layout: { sort_by: [wine_type, quality] }
