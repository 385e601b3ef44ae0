# Does the shop sell what it planned to? The data is synthetic.
#
#   ./lakehouse test sample-data/shop   runs the files in tests/
#   ./lakehouse dev sample-data/shop    tests and diffs after each save
pipeline: shop
include: [models/*.yaml]
vars: { with_budget: true }
functions:
  held_on: { parameters: { day: date, since: date, until: date }, returns: boolean, sql: since <= day and (day < until) is not false }

bronze:
  raw_orders:
    description: 'A dump of the shop''s API for each month, as {"meta": {...}, "orders": [...]}'
    files: data/orders
    records: orders
  raw_budget:
    description: A spreadsheet's export, with a column for each month
    files: data/*budget.csv
  raw_customers:
    description: A full export for each date
    files: data/customers
  raw_subscriptions:
    description: A change feed
    files: data/subscriptions
