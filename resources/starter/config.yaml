# Run with:  gridwright run --cores 2        then open results/report.html
# Check the tables alone with:  gridwright check case

# The studies to build. Add `carbon` or `project` to answer other questions of the same case.
run: [plan]

solver:
  name: highs          # or cplex
  mip_gap: 0.0015      # stop when no plan can be more than 0.15% cheaper
  time_limit_s: 600    # a safety net: it gives the best plan so far, with a warning

cases:
  island: {path: case} # a folder of tables, or one workbook

studies:
  # Which plants and lines should be built or closed, and when?
  plan:
    analysis: expansion
    case: island
    formulations: [convex]          # add dispatch to see what ignoring unit commitment costs
    method: benders                 # by stage and day; milp solves it in one piece
    start_year: 2030
    stages: [5, 5]                  # the years that each stage stands for
    discount_rate: 0.05
    wacc: 0.08                      # spreads capital costs over a plant's life
    demand_growth: 0.04             # a year; or one for each zone: {north: 0.02, south: 0.05}
    renewable_share: [0.25, 0.45]   # by stage; remove the line for no target
    renewable_basis: demand         # a share of demand, which losses cannot help to meet
    emission_cap_t: [null, 400000]  # a year's, by stage; null for no cap
    reserve_margin: 0.10
    periods: {count: 2, hours: 24}  # typical days; `refine: true` adds those that they miss
    lost_load_cost: 5000

  # What would a carbon tax change, year by year?
  carbon:
    analysis: pathway
    case: island
    start_year: 2030
    years: 7
    demand_growth: 0.04
    salvage: true
    lost_load_cost: 20000           # if it were much less, closing coal and shedding load would pay
    blocks: {count: 12}             # groups of hours with like demand, sun and wind
    policies:
      base: {}
      tax: {carbon_tax: 60}

  # What is each candidate plant worth to the system as it stands?
  project:
    analysis: valuation
    case: island
    blocks:
      evening: {hours_of_day: [18, 24]}
      day: {hours_of_day: [6, 18]}
      night: {hours_of_day: [0, 6]}
    commitment: per_block           # units may stop in one block and run in another
