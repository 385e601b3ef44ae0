# How long does beef take?
#
# The files in data/ are synthetic. To run on real Open Recipes files:
#   ./lakehouse run sample-data/recipes --input raw_recipes=FOLDER --lake DIR
pipeline: recipes

bronze:
  raw_recipes:
    files: data

silver:
  recipes:
    from: raw_recipes
    columns:
      name:           string
      ingredients:    string
      description:    string
      url:            string
      image:          string
      date_published: { type: date, from: datePublished, on_error: keep }
      cook_minutes: &minutes
        type: double
        from: cookTime
        parse: duration_minutes
        on_error: keep
        # In a file where most recipes give no time, the median is 0 and says nothing.
        impute: { with: median, by: _file, zero_is_missing: true, count_missing_as_zero: true, fallback: p75 }
      prep_minutes:
        <<: *minutes
        from: prepTime
      servings:
        type: double
        from: recipeYield
        parse: yield_count
        on_error: keep
        impute: { with: median, zero_is_missing: true }
      file: { type: string, from: _file }
    expect: { max_quarantined: 5%, min_rows: 1 }

gold:
  # The times as they were before filling, with a missing one as 0.
  time_distribution:
    sql: |
      select file, measure, count(*) as recipes, avg(minutes) as mean, stddev_samp(minutes) as std,
             min(minutes) as min, percentile(minutes, 0.25) as p25, median(minutes) as p50,
             percentile(minutes, 0.75) as p75, max(minutes) as max
      from (
        select file, if(cook_minutes_imputed, 0, cook_minutes) as cook, if(prep_minutes_imputed, 0, prep_minutes) as prep
        from recipes
      )
      unpivot (minutes for measure in (cook, prep))
      group by file, measure
    layout: { sort_by: [file, measure] }
    chart: { title: "Do the files agree on the mean time?", type: bar, x: file, y: mean, series: measure }

  beef_difficulty:
    sql: |
      select case when minutes < 30 then 'easy' when minutes <= 60 then 'medium' else 'hard' end as difficulty,
             avg(minutes) as avg_total_cooking_time
      from (
        select cook_minutes + prep_minutes as minutes
        from recipes
        where ingredients rlike r'(?i)\bbeef\b'
      )
      group by difficulty
    layout: { sort_by: [difficulty] }
    export: { csv: out/beef_difficulty.csv }
    chart: { title: "How long does beef take?", type: bar, x: difficulty, y: avg_total_cooking_time, sort: y }
