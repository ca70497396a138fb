SHARE = "results/work/{study}/share/{batch}"
SAMPLE = "results/work/{study}/sample"
CREDIT = "results/work/{study}/credit/{asset}"
SAMPLING = {"tolerance", "max_years", "seed", "hydrology"}


wildcard_constraints:
    asset=r"[a-z0-9_-]+",


def shares_of_sample(wildcards):
    """A lone job has no one to share with, so `join_samples` does it all."""
    jobs = settings_of(wildcards).jobs
    return expand(SHARE, study=wildcards.study, batch=range(1, jobs + 1) if jobs > 1 else [])


def one_credit(wildcards):
    return {"credits": [named(settings_of(wildcards).credits, wildcards.asset)]}


def sampling_s(passes):
    """At worst: all of `max_years`, at 2 ms a year for each 100 components."""

    def seconds(wildcards):
        years = settings_of(wildcards).max_years
        return passes * years * 2e-5 * max(case_size(wildcards)[0], 100)

    return seconds


def hydrology_count(wildcards):
    hydrology = settings_of(wildcards).hydrology
    return (hydrology.classes if hydrology else 1) * case_size(wildcards)[2] / 8760


rule sample_years:
    input:
        case=case_folder,
    output:
        directory(SHARE),
    params:
        job=job("sample_years", only={*SAMPLING, "jobs"}, solves=False),
    threads: 1
    resources:
        mem_mb=memory(800, 0.3, hydrology_count),
        runtime=minutes(10, sampling_s(1)),
    log:
        "results/logs/studies/{study}/share-{batch}.log",
    benchmark:
        "results/benchmarks/studies/{study}/share-{batch}.tsv"
    script:
        "../scripts/sample_years.py"


rule join_samples:
    input:
        case=case_folder,
        shares=shares_of_sample,
    output:
        directory(SAMPLE),
    params:
        job=job("join_samples", only=SAMPLING, solves=False),
    threads: 1
    resources:
        mem_mb=memory(800, 0.3, hydrology_count),
        runtime=minutes(10, sampling_s(1)),
    log:
        "results/logs/studies/{study}/sample.log",
    benchmark:
        "results/benchmarks/studies/{study}/sample.tsv"
    script:
        "../scripts/join_samples.py"


rule credit_capacity:
    input:
        case=case_folder,
        sample=SAMPLE,
    output:
        directory(CREDIT),
    params:
        job=job("credit_capacity", only=SAMPLING, extra=one_credit, solves=False),
    threads: 1
    resources:
        mem_mb=memory(800, 0.6, hydrology_count),
        runtime=minutes(10, sampling_s(8)),
    log:
        "results/logs/studies/{study}/credit-{asset}.log",
    benchmark:
        "results/benchmarks/studies/{study}/credit-{asset}.tsv"
    script:
        "../scripts/credit_capacity.py"


rule collect_adequacy:
    input:
        case=case_folder,
        sample=SAMPLE,
        credits=lambda w: expand(CREDIT, study=w.study, asset=map(slug, settings_of(w).credits)),
    output:
        **PUBLISHED,
    params:
        job=job("collect_adequacy"),
        fingerprint=fingerprint,
    wildcard_constraints:
        study=studies_of("adequacy"),
    threads: 1
    resources:
        mem_mb=memory(800, 0.3, hydrology_count),
        runtime=minutes(15),
    log:
        "results/logs/studies/{study}/collect.log",
    benchmark:
        "results/benchmarks/studies/{study}/collect.tsv"
    script:
        "../scripts/collect_adequacy.py"
