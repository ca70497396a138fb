# `make tour`: one study of each analysis, cut down to take a few minutes in all.
run: [rts_plan, planned_adequacy, chile_frontier, rts_pathway, rts_valuation]

cases:
  planned: {from_study: rts_plan}

studies:
  # The shipped study, with no refining of its periods, no reserve, and fewer sampled years.
  rts_plan:
    solver: {threads: 1}  # so that the other studies run beside it
    periods: {count: 6, hours: 24, keep_peak: true, refine: false}
    reserve_margin: null
    adequacy: {max_years: 600}

  rts_valuation: {siting: null}

  planned_adequacy: {analysis: adequacy, case: planned, tolerance: 0.05, max_years: 1000}

  chile_frontier:
    analysis: portfolio
    case: chile_portfolio
    solver: {mip_gap: 0.005}
    frontier_points: 3
    fuel_draws: 20
    horizon_years: 10
    lost_load_cost: 399.67
