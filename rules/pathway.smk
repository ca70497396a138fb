POLICY = "results/work/{study}/policy/{policy}"


rule solve_pathway:
    input:
        case=case_folder,
    output:
        directory(POLICY),
    params:
        job=job("solve_pathway", without={"currency"}, extra=one_policy),
    threads: 1
    resources:
        mem_mb=memory(1200, 0.1, lambda w: settings_of(w).years),
        runtime=minutes(10, solver_limit),
    log:
        "results/logs/studies/{study}/policy-{policy}.log",
    benchmark:
        "results/benchmarks/studies/{study}/policy-{policy}.tsv"
    script:
        "../scripts/solve_pathway.py"


rule collect_pathway:
    input:
        case=case_folder,
        policies=lambda w: expand(POLICY, study=w.study, policy=map(slug, settings_of(w).policies)),
    output:
        **PUBLISHED,
    params:
        job=job("collect_pathway"),
        fingerprint=fingerprint,
    wildcard_constraints:
        study=studies_of("pathway"),
    threads: 1
    resources:
        mem_mb=memory(800, 0.05, lambda w: settings_of(w).years),
        runtime=minutes(15),
    log:
        "results/logs/studies/{study}/collect.log",
    benchmark:
        "results/benchmarks/studies/{study}/collect.tsv"
    script:
        "../scripts/collect_pathway.py"
