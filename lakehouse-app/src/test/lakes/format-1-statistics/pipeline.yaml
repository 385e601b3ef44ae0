# The lake beside this file has format version 1. Its data is synthetic, and its input files are gone.
# Its statistics and folder names are those that other engines misread.
pipeline: notes
bronze:
  raw: { files: data }
silver:
  notes:
    from: raw
    columns: { id: int, town: string, note: string, at: timestamp }
    layout: { partition_by: town }
  codes:
    from: raw
    columns: { id: int, note: { type: string, matches: '(o|k|z)*' } }
gold:
  odd:
    sql: |
      select id, if(id = 2, double('NaN'), id) as ratio, if(id = 3, timestamp_seconds(1700000000000), at) as at
      from notes order by id
  plain:
    sql: select id, at from notes
    format: parquet
