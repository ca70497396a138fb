# The long reproductions:  snakemake --cores 2 --configfile config/papers.yaml
# They download public files; set data_mirror to take those from a folder.
run:
  - isone_low
  - isone_high
  - isone_high_3
  - chile_expansion
  - chile_portfolio_history
  - pegase_valuation
  - eleven_regions
  - rts_stress

cases:
  isone: {path: "shipped:isone", recipe: isone_series}
  chile: {path: "shipped:chile", recipe: chile_series}
  chile_history: {path: "shipped:chile_portfolio", recipe: chile_history}
  pegase:
    path: "public:pglib_opf/pglib_opf_case1354_pegase.m"
    format: matpower
    overlay: "shipped:pegase_projects"
  eleven_regions: {path: "shipped:eleven_regions"}
  rts_lines: {format: rts-gmlc, overlay: ["shipped:rts_candidates", "shipped:rts_grid"]}

studies:
  # Valenzuela (2017), chapter 3. The prices of lost load and of missing reserve are assumed.
  isone_low: &isone
    analysis: expansion
    case: isone
    formulations: [binary, convex, dispatch]
    stages: [5, 5, 5, 5]
    discount_rate: 0.05
    wacc: 0.10
    demand_growth: 0.038
    renewable_share: [0.05, 0.10, 0.15, 0.20]
    reserve_margin: 0.15
    reserve_scope: system
    periods: [{start: 0, hours: 96}]
    lost_load_cost: 5000
    reserve_shortfall_cost: 2000
    whole_series: false  # as in the paper; the series is separate samples of April, not a year
    binary_max_nodes: 0  # so it keeps its convex start; the paper searched for four hours
    validation: {mip_gap: 0.005, max_nodes: 0}

  isone_high:
    <<: *isone
    renewable_share: &high [0.1, 0.2, 0.3, 0.4]
    stress_test: {formulation: convex, hours: 96, jobs: 6, mip_gap: 0.05, max_nodes: 0}

  isone_high_3:
    <<: *isone
    renewable_share: *high
    periods: [{start: 0, hours: 96}, {start: 96, hours: 96}, {start: 192, hours: 96}]
    validation: {mip_gap: 0.005, max_nodes: 0}

  chile_expansion:
    <<: *isone
    case: chile
    renewable_share: *high
    solver: {mip_gap: 0.005}  # its rounds are slow, and the last integer decisions take many
    demand_growth:
      {SING1: 0.0451, SING2: 0.0451, SIC1: 0.0372, SIC2: 0.0372, SIC3: 0.0372, SIC4: 0.0372, SIC5: 0.0372}

  # As chile_portfolio, with hydrology classes and fuel statistics estimated from history.
  chile_portfolio_history:
    analysis: portfolio
    case: chile_history
    solver: {mip_gap: 0.001}
    lost_load_cost: 399.67
    hydrology: {source: history, classes: 10}
    fuel_statistics: {source: history, years: [1984, 2014]}
    policies: {none: {}, target: {renewable_share: 0.2}}
    demand_shifting: {}
    frequency_response: {contingency_mw: 400, demand_response_mw: 200, provider: hydro}
    operating_reserve: {contingency_mw: 400, demand_response_mw: 200, deployment_h: 0.25}

  # As rts_valuation. The network's own plant has no technologies, so the scenarios change only
  # what the projects can give.
  pegase_valuation:
    analysis: valuation
    case: pegase
    blocks:
      peak: {hours: 2190, demand_factor: 1.0}
      medium: {hours: 4745, demand_factor: 0.8}
      minimum: {hours: 1825, demand_factor: 0.6}
    scenarios:
      wet:
        weight: 0.5
        availability: {solar: [0, 0.1, 0], csp: [0, 0.1, 0], wind: [0.35, 0.45, 0.2], geothermal: 0.9}
      dry:
        weight: 0.5
        availability:
          {solar: [0, 0.8, 0], csp: [0, 0.8, 0], wind: [0.35, 0.45, 0.2], geothermal: 0.9, hydro: 0.5}
    overload_factor: 1.2
    commitment: shared
    lost_load_cost: 1000

  # The scale example of Mejía Giraldo et al. (2012). All of these settings are assumed.
  eleven_regions:
    analysis: pathway
    case: eleven_regions
    years: 20
    discount_rate: 0.07
    demand_growth: 0.015
    reserve_margin: 0.15
    blocks:
      peak: {hours: 1752, demand_factor: 1.0}
      medium: {hours: 2628, demand_factor: 0.7}
      base: {hours: 4380, demand_factor: 0.45}
    policies:
      base: {}
      both: {carbon_tax: 22.05, emission_cut: 0.05}

  # The plan of rts_expansion, run through every day of the year.
  rts_stress:
    analysis: expansion
    case: rts
    stages: [5, 5, 5]
    demand_growth: 0.04
    renewable_share: [0.30, 0.35, 0.40]
    reserve_margin: 0.15
    periods: {count: 3, hours: 24, keep_peak: true}
    lost_load_cost: 20000
    validation: {mip_gap: 0.025, max_nodes: 0}
    stress_test: {hours: 24, jobs: 8, mip_gap: 0.1, max_nodes: 0}

  # As rts_expansion, on all 73 buses and secure against any one outage. The overload is assumed.
  rts_grid:
    analysis: expansion
    case: rts_lines
    solver: {mip_gap: 0.01}
    network: dc
    security: n-1
    overload_factor: 1.2
    stages: [5, 5, 5]
    demand_growth: 0.04
    renewable_share: [0.30, 0.35, 0.40]
    renewable_basis: demand
    reserve_margin: 0.15
    periods: {count: 3, hours: 24, keep_peak: true}
    whole_series: false
    lost_load_cost: 20000
    validation: {mip_gap: 0.025, max_nodes: 0}
