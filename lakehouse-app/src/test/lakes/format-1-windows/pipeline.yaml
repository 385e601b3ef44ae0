# The lake beside this file has format version 1. Its data is synthetic, and its input files and its checkpoint are gone.
pipeline: visits
bronze:
  raw: { files: data }
silver:
  visits:
    from: raw
    columns:
      at: timestamp
      who: { type: string, sensitive: true }
      seconds: { type: int, impute: { value: 10 } }
    expect: { min_rows: 1, warn: { max_rows: 2 } }
gold:
  hours:
    from: visits
    window: { time: at, size: 1h, watermark: 1h }
    aggregates: { visits: count(*), seconds: sum(seconds) }
  total:
    sql: select sum(seconds) as seconds from visits
    format: orc
