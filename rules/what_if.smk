from types import SimpleNamespace

REGRET = "results/work/{study}/regret"


def regrets_of(wildcards):
    study = study_of(wildcards)
    return expand(REGRET, study=list(study.variants.values()) if study.analysis == "expansion" else [])


def regret_limit(wildcards):
    settings, limit = settings_of(wildcards), solver_limit(wildcards)
    return limit + len(settings.stages) * (settings.validation.time_limit_s or limit)


def base_of(wildcards):
    return SimpleNamespace(study=wildcards.study.partition(MARK)[0])


rule price_base_plan:
    """What the plan of a variant's study costs in that variant."""
    input:
        case=case_folder,
        result=PUBLISHED["summary"],
        base=lambda wildcards: PUBLISHED["summary"].format(study=base_of(wildcards).study),
        base_case=lambda wildcards: case_folder(base_of(wildcards)),
    output:
        directory(REGRET),
    params:
        job=job("price_base_plan"),
    threads: 1
    resources:
        mem_mb=memory(800, 1.5, modelled_days),
        runtime=minutes(20, regret_limit),
    log:
        "results/logs/studies/{study}/regret.log",
    benchmark:
        "results/benchmarks/studies/{study}/regret.tsv"
    script:
        "../scripts/price_base_plan.py"
