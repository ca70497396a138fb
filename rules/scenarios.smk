PERIODS = "results/work/{study}/periods"


rule select_periods:
    localrule: True
    input:
        case=case_folder,
    output:
        directory(PERIODS),
    params:
        job=job("select_periods", only={"periods"}, solves=False),
    priority: 2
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


def from_uncertainty(names):
    """Expansion keeps these settings under `uncertainty`, and draws for the years of its stages."""

    def settings(wildcards):
        if study_of(wildcards).analysis != "expansion":
            return {}
        study = settings_of(wildcards)
        given = study.uncertainty.model_dump(mode="json", include=names)
        return given | ({"years": study.standing_years} if "fuel_draws" in names else {})

    return settings


rule classify_hydrology:
    localrule: True
    input:
        case=case_folder,
    output:
        directory(HYDROLOGY),
    params:
        job=job("classify_hydrology", only={"hydrology"}, extra=from_uncertainty({"hydrology"}), solves=False),
    priority: 2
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
        job=job("draw_fuel_prices", only=FUEL_SETTINGS, extra=from_uncertainty(FUEL_SETTINGS), solves=False),
    priority: 2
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
