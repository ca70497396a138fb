cases:
  main:
    path: main
  other:
    path: other
studies:
  plan:
    analysis: expansion
    case: main
  risk:
    analysis: portfolio
    case: main
    fuel_draws: 6
    frontier_points: 2
    replicates: 2
  carbon:
    analysis: pathway
    case: main
    years: 2
  worth:
    analysis: valuation
    case: other
