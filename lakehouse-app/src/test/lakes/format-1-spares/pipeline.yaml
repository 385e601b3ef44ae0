# The lake beside this file has format version 1, with second copies. Its data is synthetic, and its input files are gone.
pipeline: shop
bronze:
  raw: { files: data }
silver:
  sales:
    from: raw
    columns: { id: int, item: { type: string, from: line.item }, price: { type: double, from: line.price } }
    key: id
gold:
  totals:
    sql: select item, sum(price) as total from sales group by item order by item
    format: parquet
