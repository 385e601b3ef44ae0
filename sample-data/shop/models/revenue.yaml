silver:
  budget:
    description: The planned revenue of each category and month
    from: raw_budget
    unpivot: { columns: '\w{3} \d{4}', name: month, value: amount }
    columns:
      category: string
      month:    { type: date, format: MMM yyyy }
      amount:   { type: "decimal(12,2)", parse: money }
    expect: { max_quarantined: 0 }

gold:
  sales: { view: true, sql: select * from order_lines join orders on id = order_id }

  revenue_by_month:
    description: What each category has sold in each month
    sql: select trunc(day, 'month') as month, category, count(distinct id) as orders, sum(revenue) as revenue from sales group by all
    columns: { orders: { min: 1, description: The orders with at least one item of the category } }
    layout: { sort_by: [month, category] }

  revenue_by_segment:
    description: Revenue by the segment that the customer was in on the day of the order
    sql: |
      select coalesce(segment, 'not yet exported') as segment, count(distinct sales.id) as orders, sum(revenue) as revenue
      from sales left join customers_history c on c.id = customer and held_on(day, valid_from, valid_to) group by 1
    key: [segment]
    layout: { sort_by: [segment] }
    chart: { type: bar, x: segment, y: revenue }

  revenue_against_budget:
    description: Each month's revenue beside its budget
    enabled: ${var:with_budget}
    sql_file: revenue_against_budget.sql
    key: [month]
    columns: { difference: { description: Negative where the shop has sold less than it planned to } }
    layout: { sort_by: [month] }
    chart: { type: bar, x: month, y: difference }
