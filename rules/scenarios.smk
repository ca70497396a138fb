PERIODS = "results/work/{study}/periods"


rule select_periods:
    localrule: True
    input:
        case=case_folder,
    output:
        directory(PERIODS),
    params:
        job=job("select_periods", only={"periods"}, solves=False),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        "results/logs/studies/{study}/periods.log",
    benchmark:
        "results/benchmarks/studies/{study}/periods.tsv"
    script:
        "../scripts/select_periods.py"


HYDROLOGY = "results/work/{study}/hydrology"
FUELS = "results/work/{study}/fuels"
FUEL_SETTINGS = {"fuel_statistics", "fuel_draws", "horizon_years", "seed", "replicates"}


rule classify_hydrology:
    localrule: True
    input:
        case=case_folder,
    output:
        directory(HYDROLOGY),
    params:
        job=job("classify_hydrology", only={"hydrology"}, solves=False),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        "results/logs/studies/{study}/hydrology.log",
    benchmark:
        "results/benchmarks/studies/{study}/hydrology.tsv"
    script:
        "../scripts/classify_hydrology.py"


rule draw_fuel_prices:
    localrule: True
    input:
        case=case_folder,
    output:
        directory(FUELS),
    params:
        job=job("draw_fuel_prices", only=FUEL_SETTINGS, solves=False),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        "results/logs/studies/{study}/fuels.log",
    benchmark:
        "results/benchmarks/studies/{study}/fuels.tsv"
    script:
        "../scripts/draw_fuel_prices.py"
