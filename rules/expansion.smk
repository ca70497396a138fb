PLAN = "results/work/{study}/plan/{formulation}"
VALIDATION = "results/work/{study}/validation/{formulation}-{stage}"
STRESS = "results/work/{study}/stress/{batch}"
NOT_FOR_SOLVING = {"currency", "formulations", "stress_test", "binary_time_limit_s"}


wildcard_constraints:
    formulation="convex|binary|dispatch",


def convex_start(wildcards):
    """The binary formulation starts from the validated convex plan."""
    if wildcards.formulation != "binary":
        return []
    where = {"study": wildcards.study, "formulation": "convex"}
    stages = settings_of(wildcards).stage_numbers
    return [PLAN.format(**where), *expand(VALIDATION, stage=stages, **where)]


def binary_limit(wildcards):
    limit = settings_of(wildcards).binary_time_limit_s
    return {"binary_time_limit_s": limit} if wildcards.formulation == "binary" else {}


rule plan_expansion:
    input:
        case=case_folder,
        periods=PERIODS,
        start=convex_start,
    output:
        directory(PLAN),
    params:
        job=job("plan_expansion", without={*NOT_FOR_SOLVING, "validation"}, extra=binary_limit),
    threads: lambda w: 1 if w.formulation == "binary" else min(study_of(w).solver.threads, len(settings_of(w).stages))
    resources:
        mem_mb=memory(800, 1, lambda w: modelled_days(w) * len(settings_of(w).stages)),
        runtime=minutes(20, solver_limit),
    log:
        "results/logs/studies/{study}/plan-{formulation}.log",
    benchmark:
        "results/benchmarks/studies/{study}/plan-{formulation}.tsv"
    script:
        "../scripts/plan_expansion.py"


rule validate_stage:
    input:
        case=case_folder,
        periods=PERIODS,
        plan=PLAN,
    output:
        directory(VALIDATION),
    params:
        job=job("validate_stage", without={*NOT_FOR_SOLVING, "method"}),
    threads: 1
    resources:
        mem_mb=memory(800, 1.5, modelled_days),
        runtime=minutes(10, lambda w: settings_of(w).validation.time_limit_s or solver_limit(w)),
    log:
        "results/logs/studies/{study}/validate-{formulation}-{stage}.log",
    benchmark:
        "results/benchmarks/studies/{study}/validate-{formulation}-{stage}.tsv"
    script:
        "../scripts/validate_stage.py"


def stress_limit(wildcards):
    test = settings_of(wildcards).stress_test
    return math.ceil((test.count or case_size(wildcards)[2] / test.hours) / test.jobs) * (test.time_limit_s + 30)


rule stress_plan:
    input:
        case=case_folder,
        plan=lambda w: PLAN.format(study=w.study, formulation=settings_of(w).stressed[0]),
    output:
        directory(STRESS),
    params:
        job=job("stress_plan", without={"currency", "validation", "binary_time_limit_s"}),
    threads: 1
    resources:
        mem_mb=memory(800, 1.5, lambda w: settings_of(w).stress_test.hours / 24),
        runtime=minutes(10, stress_limit),
    log:
        "results/logs/studies/{study}/stress-{batch}.log",
    benchmark:
        "results/benchmarks/studies/{study}/stress-{batch}.tsv"
    script:
        "../scripts/stress_plan.py"


def expansion_parts(wildcards):
    settings, study = settings_of(wildcards), wildcards.study
    stages = settings.stage_numbers
    return {
        "plans": expand(PLAN, study=study, formulation=settings.solved_formulations),
        "validations": expand(VALIDATION, study=study, formulation=settings.formulations, stage=stages),
        "stresses": expand(STRESS, study=study, batch=settings.stress_jobs),
    }


rule collect_expansion:
    input:
        unpack(expansion_parts),
        case=case_folder,
        periods=PERIODS,
    output:
        **PUBLISHED,
    params:
        job=job("collect_expansion"),
        fingerprint=fingerprint,
    wildcard_constraints:
        study=studies_of("expansion"),
    threads: 1
    resources:
        mem_mb=memory(800, 0.2, lambda w: modelled_days(w) * len(settings_of(w).stages)),
        runtime=minutes(10),
    log:
        "results/logs/studies/{study}/collect.log",
    benchmark:
        "results/benchmarks/studies/{study}/collect.tsv"
    script:
        "../scripts/collect_expansion.py"
