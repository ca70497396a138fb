PLAN = "results/work/{study}/plan/{formulation}"
VALIDATION = "results/work/{study}/validation/{formulation}-{stage}{rank}"
REFINED = "results/work/{study}/refined"
SERIES = "results/work/{study}/series/{formulation}-{stage}"
REPAIR = "results/work/{study}/repair"
STRESS = "results/work/{study}/stress/{batch}"
BINARY_LIMITS = {"binary_time_limit_s", "binary_max_nodes"}
NOT_FOR_SOLVING = {"currency", "hydrothermal", "formulations", "stress_test", *BINARY_LIMITS}
NOT_FOR_OPERATING = {*NOT_FOR_SOLVING, "method", "adequacy", "alternatives"}


wildcard_constraints:
    formulation="convex|binary|dispatch",
    stage=r"\d+",
    rank=r"(?:-\d+)?",  # of the scenario, and empty for the likeliest


def periods_of(wildcards):
    return (REFINED if settings_of(wildcards).refines else PERIODS).format(study=wildcards.study)


def uncertain_inputs(wildcards):
    """From the same rules as portfolio's, where the study asks for them."""
    asked = settings_of(wildcards).uncertainty
    used = {"hydrology": (HYDROLOGY, asked and asked.hydrology), "fuels": (FUELS, asked and asked.fuel_draws)}
    return {name: path.format(study=wildcards.study) for name, (path, wanted) in used.items() if wanted}


def validations_of(wildcards, *formulations):
    return [
        VALIDATION.format(study=wildcards.study, formulation=name, stage=stage, rank=f"-{rank}" if rank else "")
        for name in formulations
        for stage, rank in settings_of(wildcards).validations
    ]


def convex_start(wildcards):
    """The binary formulation starts from the validated convex plan."""
    if wildcards.formulation != "binary":
        return []
    return [PLAN.format(study=wildcards.study, formulation="convex"), *validations_of(wildcards, "convex")]


def binary_limit(wildcards):
    return settings_of(wildcards).model_dump(include=BINARY_LIMITS) if wildcards.formulation == "binary" else {}


def planning_size(wildcards):
    """LPs beyond those that fit in about two gigabytes keep only their bases."""
    settings = settings_of(wildcards)
    return 60 if settings.uncertainty else min(modelled_days(wildcards) * len(settings.stages), 60)


def planning_cores(wildcards):
    solver = study_of(wildcards).solver
    return solver.workers or solver.threads


rule refine_periods:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
    output:
        directory(REFINED),
    params:
        job=job("refine_periods", without={"currency", "hydrothermal", "stress_test", *BINARY_LIMITS}),
    priority: 1  # as all other jobs of the study wait for it
    threads: planning_cores
    resources:
        mem_mb=memory(2500, 1, planning_size),
        runtime=minutes(60, solver_limit),
    log:
        "results/logs/studies/{study}/refine.log",
    benchmark:
        "results/benchmarks/studies/{study}/refine.tsv"
    script:
        "../scripts/refine_periods.py"


rule plan_expansion:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
        start=convex_start,
    output:
        directory(PLAN),
    params:
        job=job("plan_expansion", without={*NOT_FOR_SOLVING, "validation", "whole_series_method"}, extra=binary_limit),
    priority: 1
    threads: lambda w: 1 if w.formulation == "binary" else min(planning_cores(w), math.ceil(planning_size(w)))
    resources:
        mem_mb=memory(800, 1, planning_size),
        runtime=minutes(20, solver_limit),
    log:
        "results/logs/studies/{study}/plan-{formulation}.log",
    benchmark:
        "results/benchmarks/studies/{study}/plan-{formulation}.tsv"
    script:
        "../scripts/plan_expansion.py"


rule validate_stage:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
        plan=PLAN,
    output:
        directory(VALIDATION),
    params:
        job=job("validate_stage", without={*NOT_FOR_OPERATING, "whole_series_method"}),
    threads: 1
    resources:
        mem_mb=memory(800, 1.5, modelled_days),
        runtime=minutes(10, lambda w: settings_of(w).validation.time_limit_s or solver_limit(w)),
    log:
        "results/logs/studies/{study}/validate-{formulation}-{stage}{rank}.log",
    benchmark:
        "results/benchmarks/studies/{study}/validate-{formulation}-{stage}{rank}.tsv"
    script:
        "../scripts/validate_stage.py"


rule run_whole_series:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
        plan=PLAN,
    output:
        directory(SERIES),
    params:
        job=job("run_whole_series", without=NOT_FOR_OPERATING),
    threads: 1
    resources:
        mem_mb=memory(2500, 1),
        runtime=minutes(10, solver_limit),
    log:
        "results/logs/studies/{study}/series-{formulation}-{stage}.log",
    benchmark:
        "results/benchmarks/studies/{study}/series-{formulation}-{stage}.tsv"
    script:
        "../scripts/run_whole_series.py"


rule repair_plan:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
        plan=PLAN.replace("{formulation}", "convex"),
        validations=lambda w: validations_of(w, "convex"),
    output:
        directory(REPAIR),
    params:
        job=job("repair_plan", without={"currency", "hydrothermal", "formulations", "stress_test"}),
    threads: 1
    resources:
        mem_mb=memory(1500, 1, planning_size),
        runtime=minutes(30, solver_limit),
    log:
        "results/logs/studies/{study}/repair.log",
    benchmark:
        "results/benchmarks/studies/{study}/repair.tsv"
    script:
        "../scripts/repair_plan.py"


def stress_limit(wildcards):
    test = settings_of(wildcards).stress_test
    return math.ceil((test.count or case_size(wildcards)[2] / test.hours) / test.jobs) * (test.time_limit_s + 30)


def steering(wildcards):
    formulation, stage = settings_of(wildcards).stressed
    return SERIES.format(study=wildcards.study, formulation=formulation, stage=stage)


rule stress_plan:
    input:
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
        plan=lambda w: PLAN.format(study=w.study, formulation=settings_of(w).stressed[0]),
        series=steering,
    output:
        directory(STRESS),
    params:
        job=job("stress_plan", without={"currency", "hydrothermal", "validation", *BINARY_LIMITS}),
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
    return {
        "plans": expand(PLAN, study=study, formulation=settings.solved_formulations),
        "validations": validations_of(wildcards, *settings.solved_formulations),
        "series": expand(SERIES, study=study, formulation=settings.formulations, stage=settings.series_stages),
        "repair": expand(REPAIR, study=[study] * settings.repairs),
        "stresses": expand(STRESS, study=study, batch=settings.stress_jobs),
    }


rule collect_expansion:
    input:
        unpack(expansion_parts),
        unpack(uncertain_inputs),
        case=case_folder,
        periods=periods_of,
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
