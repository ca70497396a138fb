WATER_CHECK = "results/work/{study}/hydrothermal/{stage}"


def water_policy(wildcards):
    settings = settings_of(wildcards)
    return getattr(settings, "hydrothermal", settings)


def policy_cores(wildcards):
    return min(planning_cores(wildcards), water_policy(wildcards).streams)


def policy_size(wildcards):
    return water_policy(wildcards).months * water_policy(wildcards).streams


def water_checks_of(wildcards):
    settings = settings_of(wildcards)
    stages = settings.stage_numbers if getattr(settings, "hydrothermal", None) else []
    return expand(WATER_CHECK, study=wildcards.study, stage=stages)


rule run_hydrothermal:
    input:
        case=case_folder,
    output:
        **PUBLISHED,
    params:
        job=job("run_hydrothermal"),
        fingerprint=fingerprint,
    wildcard_constraints:
        study=studies_of("hydrothermal"),
    threads: policy_cores
    resources:
        mem_mb=memory(1200, 0.05, policy_size),
        runtime=minutes(60, solver_limit),
    log:
        "results/logs/studies/{study}/policy.log",
    benchmark:
        "results/benchmarks/studies/{study}/policy.tsv"
    script:
        "../scripts/run_hydrothermal.py"


rule check_water:
    """One stage of an expansion study's best plan, operated with no foresight."""
    input:
        case=case_folder,
        result=PUBLISHED["summary"],
        tables="results/work/{study}/result/tables",
    output:
        directory(WATER_CHECK),
    params:
        job=job("check_water"),
    threads: policy_cores
    resources:
        mem_mb=memory(1200, 0.05, policy_size),
        runtime=minutes(60, solver_limit),
    log:
        "results/logs/studies/{study}/hydrothermal-{stage}.log",
    benchmark:
        "results/benchmarks/studies/{study}/hydrothermal-{stage}.tsv"
    script:
        "../scripts/check_water.py"
