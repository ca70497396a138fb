# Published figures, each with the place in a study's summary.json that matches it.
# In `at`, a * stands for the column's key, a+b for the sum of two keys, and + for that of all.
# `over` divides by another figure.
isone_low:
  - title: "Valenzuela (2017), Table 4.1, million $"
    columns: {binary: binary, convex: convex, dispatch: dispatch}
    rows:
      - {label: objective, at: "formulations/*/objective", per: 1.0e+6, paper: [68032, 67713, 65828]}
      - {label: validated, at: "formulations/*/validated_cost", per: 1.0e+6, paper: [67933, 67906, 68505]}
isone_high:
  - title: "Valenzuela (2017), Table 4.2, million $"
    columns: {binary: binary, convex: convex, dispatch: dispatch}
    rows:
      - {label: objective, at: "formulations/*/objective", per: 1.0e+6, paper: [74381, 73962, 71058]}
      - {label: validated, at: "formulations/*/validated_cost", per: 1.0e+6, paper: [74304, 74204, 78890]}
isone_high_3:
  - title: "Valenzuela (2017), Table 4.3, million $"
    columns: {binary: binary, convex: convex, dispatch: dispatch}
    rows:
      - {label: objective, at: "formulations/*/objective", per: 1.0e+6, paper: [775563, 82659, 80188]}
      - {label: validated, at: "formulations/*/validated_cost", per: 1.0e+6, paper: [745688, 82878, 85175]}
chile_expansion:
  - title: "Valenzuela (2017), Table 4.4, million $"
    columns: {binary: binary, convex: convex, dispatch: dispatch}
    rows:
      - {label: objective, at: "formulations/*/objective", per: 1.0e+6, paper: [123723, 123664, 121383]}
      - {label: validated, at: "formulations/*/validated_cost", per: 1.0e+6, paper: [123671, 123664, 123910]}
chile_portfolio:
  - title: "Flores (2015), Table 5: policy target"
    columns: {A: 0, B: 1, C: 2, D: 3, E: 4, F: 5}
    rows:
      - {label: "expected cost, M$", at: "policies/target/*/expected_cost", per: 1.0e+6, paper: [6777, 6512, 6479, 6460, 6438, 6425]}
      - {label: "CVaR, M$", at: "policies/target/*/cvar", per: 1.0e+6, paper: [8165, 8320, 8480, 8640, 8880, 9042]}
      - {label: "coal, MW", at: "policies/target/*/capacity_mw/coal", paper: [4996, 4975, 4968, 4601, 4142, 3872]}
      - {label: "hydro, MW", at: "policies/target/*/capacity_mw/hydro", paper: [4053, 4053, 4253, 4932, 6221, 7000]}
      - {label: "wind, MW", at: "policies/target/*/capacity_mw/wind", paper: [4000, 634, 634, 634, 634, 634]}
      - {label: "biomass, MW", at: "policies/target/*/capacity_mw/biomass", paper: [1000, 1000, 648, 648, 648, 648]}
  - title: "Flores (2015), Table 6: policy none"
    columns: {A: 0, B: 1, C: 2, D: 3, E: 4, F: 5}
    rows:
      - {label: "expected cost, M$", at: "policies/none/*/expected_cost", per: 1.0e+6, paper: [6777, 6512, 6478, 6457, 6435, 6421]}
      - {label: "CVaR, M$", at: "policies/none/*/cvar", per: 1.0e+6, paper: [8165, 8320, 8480, 8640, 8880, 9062]}
      - {label: "coal, MW", at: "policies/none/*/capacity_mw/coal", paper: [4996, 4975, 5124, 4752, 4280, 3972]}
      - {label: "hydro, MW", at: "policies/none/*/capacity_mw/hydro", paper: [4053, 4053, 4053, 4865, 6223, 7000]}
      - {label: "wind, MW", at: "policies/none/*/capacity_mw/wind", paper: [4000, 634, 634, 634, 634, 634]}
      - {label: "biomass, MW", at: "policies/none/*/capacity_mw/biomass", paper: [1000, 1000, 504, 504, 504, 504]}
  - title: "Flores (2015), Table 7: the two ends of each frontier, by tax in $/t"
    columns: {"0": none, "10": tax_10, "20": tax_20, "30": tax_30, "40": tax_40}
    rows:
      - {label: "least cost, M$", at: "policies/*/5/expected_cost", per: 1.0e+6, paper: [6421, 6685, 6857, 7011, 7162]}
      - {label: "its CVaR, M$", at: "policies/*/5/cvar", per: 1.0e+6, paper: [9062, 9793, 9705, 9983, 10259]}
      - {label: "its coal, MW", at: "policies/*/5/capacity_mw/coal", paper: [3972, 2904, 2394, 2394, 2394]}
      - {label: "its wind, MW", at: "policies/*/5/capacity_mw/wind", paper: [634, 634, 4000, 4000, 4000]}
      - {label: "least CVaR, M$", at: "policies/*/0/cvar", per: 1.0e+6, paper: [8165, 8527, 8894, 9255, 9615]}
      - {label: "its expected cost, M$", at: "policies/*/0/expected_cost", per: 1.0e+6, paper: [6777, 7077, 7369, 7619, 7890]}
      - {label: "its hydro, MW", at: "policies/*/0/capacity_mw/hydro", paper: [4053, 4053, 4053, 4053, 4053]}
  - title: "Flores (2015), Table 8: a tax of 10 $/t, million $"
    columns: {I: 0, II: 1, III: 2, IV: 3, V: 4, VI: 5}
    rows:
      - {label: CVaR, at: "surprise_tax/points/*/cvar", per: 1.0e+6, paper: [8673, 8751, 8938, 9062, 9223, 9369]}
      - {label: foreseen, at: "surprise_tax/points/*/foreseen_cost", per: 1.0e+6, paper: [6883, 6837, 6767, 6739, 6713, 6693]}
      - {label: a surprise, at: "surprise_tax/points/*/surprised_cost", per: 1.0e+6, paper: [6923, 6879, 6867, 6816, 6766, 6723]}
four_regions:
  - title: "Mejía Giraldo et al. (2012), four regions"
    columns: {base: base, tax and cap: both}
    rows:
      - {label: "investment, discounted, M$", at: "policies/*/investment_cost", per: 1.0e+6, paper: [26130, 36100]}
      - {label: "investment, undiscounted, M$", at: "policies/*/undiscounted_investment_cost", per: 1.0e+6, paper: [26130, 36100]}
      - {label: "final capacity, MW", at: "policies/*/capacity_mw/20", paper: [31230, 35700]}
      - {label: "final coal, MW", at: "policies/*/final_capacity_mw/coal", paper: [8120, 0]}
      - {label: "emissions in year 0, kt", at: "policies/*/emissions_t/0", per: 1000, paper: [26370, 26370]}
      - {label: "emissions in year 20, kt", at: "policies/*/emissions_t/20", per: 1000, paper: [52740, 3692]}
chile_backcast:
  - title: "The operator's review of 2025, as La Tercera and Pura Noticia reported it in December 2025"
    theirs: the operator's
    columns: {"2025": convex}
    rows:
      - {label: "generation, GWh", at: "formulations/*/generation_mwh/+/0", per: 1000, paper: [85064]}
      - {label: "solar and wind, % of energy", at: "formulations/*/generation_mwh/solar+wind/0", over: "formulations/*/generation_mwh/+/0", per: 0.01, paper: [38]}
      - label: "renewables, % of energy"
        at: "formulations/*/generation_mwh/solar+wind+hydro+run of river+biomass+geothermal/0"
        over: "formulations/*/generation_mwh/+/0"
        per: 0.01
        paper: [67]
      - {label: "capacity with storage, MW", at: "formulations/*/capacity_mw/+/0", paper: [39104]}
      - {label: "solar and wind, MW", at: "formulations/*/capacity_mw/solar+wind/0", paper: [18684]}
      - {label: "coal, MW", at: "formulations/*/capacity_mw/coal/0", paper: [3500]}
      - {label: "storage, MW", at: "formulations/*/capacity_mw/battery/0", paper: [1700]}
