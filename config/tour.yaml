# `make tour`: one study of each analysis, cut down to take a few minutes in all.
run: [rts_plan, planned_adequacy, chile_frontier, rts_pathway, rts_valuation, two_rivers]

cases:
  rts_tour: {format: rts-gmlc, overlay: ["shipped:rts_plan", "shipped:rts_tour"]}
  planned: {from_study: rts_plan}

studies:
  # The shipped study on the real network, in two stages, with no refining of its periods and no
  # spinning reserve. Growth, caps and the capacity margin are assumed, as are both overlays.
  rts_plan:
    case: rts_tour
    solver: {threads: 1}  # so that the other studies run beside it
    network: dc
    stages: [10, 10]
    demand_growth: 0.01
    emission_cap_t: [13.0e+6, 5.0e+6]
    capacity_margin: 0.05  # enough for the standard of adequacy, which saves planning again
    reserve_margin: null
    periods: {count: 6, hours: 24, keep_peak: true, refine: false}
    link_from_hours: 12  # the batteries hold four hours
    adequacy: {tolerance: 0.2, max_years: 20000}
    validation: {mip_gap: 0.04}

  rts_valuation: {siting: null}

  planned_adequacy: {analysis: adequacy, case: planned, tolerance: 0.1, max_years: 20000}

  chile_frontier:
    analysis: portfolio
    case: chile_portfolio
    solver: {mip_gap: 0.005}
    frontier_points: 3
    fuel_draws: 20
    horizon_years: 10
    lost_load_cost: 399.67
