FRONTIER = "results/work/{study}/frontier/{policy}"
EXERCISE = "results/work/{study}/exercise/{exercise}"
SCENARIOS = {"case": case_folder, "periods": PERIODS, "hydrology": HYDROLOGY, "fuels": FUELS}
NOT_FOR_FRONTIERS = {"currency", "surprise_tax", "target_tax"}


wildcard_constraints:
    exercise="response_bound|surprise_tax|target_tax",


def portfolio_size(wildcards):
    settings = settings_of(wildcards)
    return modelled_days(wildcards) * (settings.fuel_draws if settings.method == "extensive" else 1)


def exercise_frontier(wildcards):
    policy = settings_of(wildcards).exercises[wildcards.exercise]
    return [] if policy is None else FRONTIER.format(study=wildcards.study, policy=slug(policy))


def exercise_settings(wildcards):
    """An exercise sees its own block, and the one policy that it starts from."""
    settings = settings_of(wildcards)
    given, policy = settings.model_dump(mode="json"), settings.exercises[wildcards.exercise]
    block = {key: given[key] for key in given if key == wildcards.exercise}
    return block | {"policies": {"none": {}} if policy is None else {policy: given["policies"][policy]}}


rule trace_frontier:
    input:
        **SCENARIOS,
    output:
        directory(FRONTIER),
    params:
        job=job("trace_frontier", without=NOT_FOR_FRONTIERS, extra=one_policy),
    threads: 1
    resources:
        mem_mb=memory(1000, 3, portfolio_size),
        runtime=minutes(30, solver_limit),
    log:
        "results/logs/studies/{study}/frontier-{policy}.log",
    benchmark:
        "results/benchmarks/studies/{study}/frontier-{policy}.tsv"
    script:
        "../scripts/trace_frontier.py"


rule portfolio_exercise:
    input:
        **SCENARIOS,
        frontier=exercise_frontier,
    output:
        directory(EXERCISE),
    params:
        job=job("portfolio_exercise", without=NOT_FOR_FRONTIERS, extra=exercise_settings),
    threads: 1
    resources:
        mem_mb=memory(1000, 3, portfolio_size),
        runtime=minutes(30, solver_limit),
    log:
        "results/logs/studies/{study}/{exercise}.log",
    benchmark:
        "results/benchmarks/studies/{study}/{exercise}.tsv"
    script:
        "../scripts/portfolio_exercise.py"


rule collect_portfolio:
    input:
        **SCENARIOS,
        frontiers=lambda w: expand(FRONTIER, study=w.study, policy=map(slug, settings_of(w).policies)),
        exercises=lambda w: expand(EXERCISE, study=w.study, exercise=list(settings_of(w).exercises)),
    output:
        **PUBLISHED,
    params:
        job=job("collect_portfolio"),
        fingerprint=fingerprint,
    wildcard_constraints:
        study=studies_of("portfolio"),
    threads: 1
    resources:
        mem_mb=memory(1000, 10, modelled_days),
        runtime=minutes(15),
    log:
        "results/logs/studies/{study}/collect.log",
    benchmark:
        "results/benchmarks/studies/{study}/collect.tsv"
    script:
        "../scripts/collect_portfolio.py"
