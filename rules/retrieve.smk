from gridwright.case.public.sources import PUBLIC_FILES

DOWNLOAD = "results/downloads/{file}"


rule retrieve:
    """Fetch one pinned public file. It runs locally, as compute nodes are often offline."""
    localrule: True
    output:
        DOWNLOAD,
    params:
        sha256=lambda wildcards: PUBLIC_FILES[wildcards.file].sha256,
        # Where a file came from does not change it, so the mirror is kept out of the rerun check.
        mirror=lambda wildcards, output: CONFIG.data_mirror,
    wildcard_constraints:
        file="|".join(map(re.escape, PUBLIC_FILES)),
    threads: 1
    resources:
        mem_mb=memory(300),
        runtime=minutes(10),
    log:
        "results/logs/retrieve/{file}.log",
    benchmark:
        "results/benchmarks/retrieve/{file}.tsv"
    script:
        "../scripts/retrieve.py"
