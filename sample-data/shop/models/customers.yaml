silver:
  customers:
    description: The customers of the latest export. customers_history has the segment of any earlier day.
    from: raw_customers
    columns:
      id:       { type: string, identifies: customer }
      email:    { type: string, mask: redact, matches: '.+@.+' }
      segment:  { type: string, required: true, description: How often the customer buys }
      exported: { type: date, from: _file_date }
    key: [id]
    snapshot: { as_of: exported }
    history: true
    expect: { max_drop: 20% }

  subscriptions:
    description: The plan that each subscriber has now
    from: raw_subscriptions
    columns:
      customer: { type: string, identifies: customer }
      day:      date
      sequence: { type: long, keep: false }
      op:       { type: string, keep: false }
      plan:     { type: string, required: true }
    key: [customer]
    latest_by: [day, sequence]
    delete_when: op = 'd'
    history: { track: [plan] }
