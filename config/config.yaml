# The default run. It needs no download. Every key is described in docs/reference.md.
run: [rts_expansion]

data_mirror: null

solver: {name: highs, mip_gap: 0.0015, time_limit_s: 14400}

cases:
  rts: {format: rts-gmlc, overlay: "shipped:rts_candidates"}

studies:
  # Growth, shares and the reserve are assumed, to give the test system something to plan for.
  rts_expansion:
    analysis: expansion
    case: rts
    formulations: [convex, dispatch]
    stages: [5, 5, 5]
    discount_rate: 0.05
    wacc: 0.10
    demand_growth: 0.03
    renewable_share: [0.40, 0.50, 0.60]
    reserve_margin: 0.15
    periods: {count: 3, hours: 24, keep_peak: true}
    lost_load_cost: 5000
    validation: {time_limit_s: 120}
