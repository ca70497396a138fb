# The default run. It needs no download. Every key is described in docs/reference.md.
run: [rts_expansion, chile_portfolio, four_regions, rts_pathway, rts_valuation]

data_mirror: null

solver: {name: highs, mip_gap: 0.0015, time_limit_s: 14400}

cases:
  rts: {format: rts-gmlc, overlay: "shipped:rts_candidates"}
  rts_2030: {format: rts-gmlc, overlay: "shipped:rts_plan"}
  chile_portfolio: {path: "shipped:chile_portfolio"}
  four_regions: {path: "shipped:four_regions"}
  two_rivers: {path: "shipped:two_rivers"}
  rts_ageing: {format: rts-gmlc, overlay: "shipped:rts_pathway"}
  rts_projects: {format: rts-gmlc, overlay: "shipped:rts_projects"}

studies:
  # Growth, shares and the reserve are assumed, to give the test system something to plan for.
  rts_expansion:
    analysis: expansion
    case: rts
    formulations: [convex, dispatch]
    stages: [5, 5, 5]
    discount_rate: 0.05
    wacc: 0.10
    demand_growth: 0.04
    renewable_share: [0.30, 0.35, 0.40]
    renewable_basis: demand
    reserve_margin: 0.15
    periods: {count: 3, hours: 24, keep_peak: true}
    lost_load_cost: 20000
    # Its units are large for its size, so integer commitment costs up to 2% more than relaxed.
    validation: {mip_gap: 0.025, max_nodes: 0}

  # Not in the default run. Growth, caps and the reserve are assumed, as is the whole overlay.
  rts_plan:
    analysis: expansion
    case: rts_2030
    solver: {mip_gap: 0.005}
    start_year: 2030
    stages: [5, 5, 5]
    wacc: 0.07
    demand_growth: 0.02
    emission_cap_t: [13.0e+6, 9.0e+6, 6.0e+6]
    reserve_margin: 0.05
    lost_load_cost: 10000
    periods: {count: 6, hours: 24, keep_peak: true, refine: true, tolerance: 0.02}
    adequacy: {max_lolh: 3, tolerance: 0.05, max_years: 2000}
    validation: {mip_gap: 0.02, max_nodes: 0}

  # Flores (2015), Tables 5 to 9.
  chile_portfolio:
    analysis: portfolio
    case: chile_portfolio
    solver: {mip_gap: 0.001}
    confidence: 0.95
    frontier_points: 6
    fuel_draws: 100
    horizon_years: 10
    seed: 1
    lost_load_cost: 399.67
    policies:
      none: {}
      target: {renewable_share: 0.2}
      tax_10: {carbon_tax: 10}
      tax_20: {carbon_tax: 20}
      tax_30: {carbon_tax: 30}
      tax_40: {carbon_tax: 40}
    demand_shifting: {max_decrease: 0.05, max_increase: 0.05, decrease_cost: 1, increase_cost: 2}
    frequency_response: {contingency_mw: 400, demand_response_mw: 200, provider: hydro}
    operating_reserve: {contingency_mw: 400, demand_response_mw: 200, deployment_h: 0.25}
    surprise_tax: {carbon_tax: 10}
    target_tax: {renewable_share: 0.3, max_tax: 40, tolerance: 2.5}

  # Mejía Giraldo et al. (2012). The discount rate and the reserve are assumed.
  four_regions:
    analysis: pathway
    case: four_regions
    years: 20
    discount_rate: 0.07
    demand_growth: 0.03
    reserve_margin: 0.15
    salvage: false
    lost_load_cost: 5000
    blocks:
      peak: {hours: 1752, demand_factor: 1.0}
      medium: {hours: 2628, demand_factor: 0.7}
      base: {hours: 4380, demand_factor: 0.45}
    policies:
      base: {}
      tax: {carbon_tax: 22.05}
      cap: {emission_cut: 0.05}
      both: {carbon_tax: 22.05, emission_cut: 0.05}

  # All of these settings are assumed.
  rts_pathway:
    analysis: pathway
    case: rts_ageing
    years: 20
    discount_rate: 0.07
    demand_growth: 0.02
    reserve_margin: 0.15
    salvage: true
    blocks: {count: 24}
    policies:
      base: {}
      tax: {carbon_tax: 40}
      # With all the wind and solar that may be built, a cut of 5% needs load to be shed.
      cap: {emission_cut: 0.04, cap_scope: system}

  # The blocks, scenarios and wind and solar factors of Marín-Cano and Mejía-Giraldo (2018).
  # The hydro, CSP and geothermal factors, the equal weights and the overload are assumed.
  rts_valuation:
    analysis: valuation
    case: rts_projects
    blocks:
      peak: {hours: 2190, demand_factor: 1.0}
      medium: {hours: 4745, demand_factor: 0.8}
      minimum: {hours: 1825, demand_factor: 0.6}
    scenarios:
      wet:
        weight: 0.5
        availability:
          solar: &cloudy [0, 0.1, 0]
          rooftop solar: *cloudy
          csp: *cloudy
          wind: &wind [0.35, 0.45, 0.2]
          geothermal: 0.9
          hydro: 1.0
      dry:
        weight: 0.5
        availability:
          solar: &sunny [0, 0.8, 0]
          rooftop solar: *sunny
          csp: *sunny
          wind: *wind
          geothermal: 0.9
          hydro: 0.5
    overload_factor: 1.2
    commitment: per_block  # under the paper's, shared, no unit can stop for the sun
    lost_load_cost: 1000
    siting: {project: GT-SF 50}

  # Not in the default run. The system is invented, and all of it is assumed.
  two_rivers:
    analysis: hydrothermal
    case: two_rivers
    solver: {mip_gap: 0.01, threads: 1}
    months: 18
    blocks: {count: 2}
    inflows: markov
    end_value: none
    simulations: 100
    lost_load_cost: 1000
