cases:
  main: {path: main}
  planned: {from_study: plan}
studies:
  plan:
    analysis: expansion
    case: main
    start_year: 2030
    stages: [5, 5]
    emission_cap_t: [600000, 400000]
    network: dc
    security: n-1
    periods: {count: 1, hours: 6}
    uncertainty: {hydrology: {}, risk_weight: [0, 0.5], validate: 2}
    adequacy: {max_years: 20}
    stress_test: {hours: 6, jobs: 1}
    what_if:
      dear_gas:
        scale: {fuels.price: {gas: 2}}
  outages: {analysis: adequacy, case: planned, max_years: 20}
