# Chile from 2026, on its operator's data:  gridwright run --configfile config/chile.yaml
# It downloads public files; set data_mirror to take those from a folder. See docs/chile.md.
run: [chile_backcast, chile_2026, chile_grid]

cases:
  chile_2025: {path: "shipped:chile_2026", recipe: chile_2026_dry}
  chile_regions:
    path: "shipped:chile_2026"
    merge_zones:
      Norte Grande: [North, Andes, Antofagasta]
      Atacama: [Cumbre, Cardones, Maitencillo]
      Coquimbo: [PandeAzucar, Choapa]
      Centro: [Coastal, Central]
      Maule: [Ancoa]
      Biobio: [Charrua, Concepcion]
      Sur: [Valdivia, Osorno, PuertoMontt]
  chile_2028: {from_study: chile_2026, stage: 1, overlay: "shipped:chile_grid"}

studies:
  # The fleet of late 2025 in a dry year, over every hour. Nothing can be built before 2028.
  chile_backcast:
    analysis: expansion
    case: chile_2025
    solver: {mip_gap: 0.01}
    start_year: 2025
    derate: true
    periods: {count: 12, hours: 24}
    link_periods: true
    link_from_hours: 12
    validation: {mip_gap: 0.02, max_nodes: 0}

  # The caps, the risk weight, the standard of adequacy and the two rates are assumed.
  chile_2026:
    analysis: expansion
    case: chile_regions
    # On 2 cores, the study and its what-if are quickest side by side. With more, raise threads.
    solver: {mip_gap: 0.01, threads: 1}
    start_year: 2026
    stages: [5, 5, 5, 5]
    stage_demand: middle
    discount_rate: 0.06
    wacc: 0.07
    emission_cap_t: [15.0e+6, 10.0e+6, 6.0e+6, 3.0e+6]
    derate: true
    periods: {count: 5, hours: 24, refine: true, tolerance: 0.02, refinements: 1}
    link_periods: true
    link_from_hours: 12
    uncertainty: {hydrology: {classes: 3}, fuel_draws: 5, risk_weight: 0.3, confidence: 0.9, validate: 2, replicates: 0}
    adequacy: {max_lolh: 3, tolerance: 0.05, max_years: 400}
    validation: {mip_gap: 0.02, max_nodes: 0}
    what_if:
      no_new_lines:
        scale: {lines.max_capacity_mw: 0}
        uncertainty: {validate: 1}

  # What stands in 2028 under that plan, on all 251 buses, in a year of mean inflows.
  chile_grid:
    analysis: expansion
    case: chile_2028
    solver: {mip_gap: 0.005}
    network: dc
    wacc: 0.07
    derate: true
    periods: {count: 6, hours: 24}
    whole_series: false
    validation: {mip_gap: 0.02, max_nodes: 0}
