PERIODS = WORK + "/periods"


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
        LOGS + "/studies/{study}/periods.log",
    benchmark:
        TIMES + "/studies/{study}/periods.tsv"
    script:
        "../scripts/select_periods.py"


HYDROLOGY = WORK + "/hydrology"
FUELS = WORK + "/fuels"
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
        LOGS + "/studies/{study}/hydrology.log",
    benchmark:
        TIMES + "/studies/{study}/hydrology.tsv"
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
        LOGS + "/studies/{study}/fuels.log",
    benchmark:
        TIMES + "/studies/{study}/fuels.tsv"
    script:
        "../scripts/draw_fuel_prices.py"
