# Synthetic data. Release 0.3.0 wrote this lake: a run, an erasure, a blocked run, and a run of "sales" alone, which left "totals" stale.
pipeline: shop
bronze:
  raw:        { files: data/sales-*.csv }
  raw_people: { files: data/people-*.jsonl, unwrap: debezium }
silver:
  sales:
    from: raw
    columns:
      id:    int
      at:    timestamp
      buyer: { type: string, identifies: buyer }
      item:  string
      price: int
    key: [id]
    expect: { max_quarantined: 40% }
  people:
    from: raw_people
    columns: { id: long, city: string }
    key: [id]
    history: true
gold:
  totals:
    sql: select item, sum(price) as total from sales group by item
