# Product analytics from many small files.
#
# The files in data/ are synthetic. To run on more of them:
#   ./lakehouse generate interactions --size 1GB --output /tmp/events
#   ./lakehouse run sample-data/interactions --lake /tmp/events-lake \
#     --input raw_interactions=/tmp/events/interactions --input raw_users=/tmp/events/users
pipeline: interactions

bronze:
  raw_interactions:
    files: data/interactions/*.csv
  raw_users:
    files: data/users/*.csv

silver:
  interactions:
    from: raw_interactions
    columns:
      user_id:     { type: string, required: true }
      timestamp:   { type: timestamp, required: true }
      action_type: string
      page_id:     string
      duration_ms: { type: long, min: 0 }
      app_version: string
    layout: { sort_by: [timestamp], files: 4 }
    expect: { max_quarantined: 5% }

  # One row for each id, so that joins do not fan out.
  users:
    from: raw_users
    columns:
      user_id:           { type: string, required: true }
      join_date:         date
      country:           string
      device_type:       string
      subscription_type: string
    key: [user_id]
    latest_by: join_date

gold:
  daily_active_users:
    sql: |
      select date(timestamp) as day, count(distinct user_id) as users, count(*) as actions
      from interactions
      group by day
    layout: { sort_by: [day] }
    chart: { title: "How many users come each day?", type: line, x: day, y: users }

  monthly_active_users:
    sql: |
      select trunc(date(timestamp), 'month') as month, count(distinct user_id) as users, count(*) as actions
      from interactions
      group by month
    layout: { sort_by: [month] }

  # A gap of 30 minutes ends a visit. A visit lasts from its first action to its last.
  visits:
    sql: |
      with gaps as (
        select user_id, timestamp,
               timestamp >= lag(timestamp) over (partition by user_id order by timestamp) + interval 30 minutes as is_new
        from interactions
      ),
      numbered as (
        select user_id, timestamp, count_if(is_new) over (partition by user_id order by timestamp) as visit
        from gaps
      )
      select user_id, min(timestamp) as started, count(*) as actions,
             unix_seconds(max(timestamp)) - unix_seconds(min(timestamp)) as seconds
      from numbered
      group by user_id, visit

  visits_by_day:
    sql: |
      select date(started) as day, count(*) as visits, avg(seconds) as avg_seconds, avg(actions) as avg_actions
      from visits
      group by day
    layout: { sort_by: [day] }
    chart: { title: "How long is a visit?", type: line, x: day, y: avg_seconds }

  activity_by_segment:
    sql: |
      with per_user as (
        select user_id, count(*) as actions, sum(duration_ms) as duration_ms from interactions group by user_id
      )
      select country, subscription_type, count(*) as users, sum(actions) as actions, sum(duration_ms) as duration_ms
      from per_user left join users using (user_id)
      group by country, subscription_type
    layout: { sort_by: [country, subscription_type] }
    chart: { title: "Who is most active?", type: bar, x: country, y: actions, series: subscription_type, sort: y }

objectives:
  small_silver: { size: silver, max: 60% }
  one_day:
    query: select count(*) from interactions where timestamp >= '2025-02-01' and timestamp < '2025-02-02'
    max: 500ms
