def case_settings(wildcards):
    if wildcards.case not in CONFIG.cases:
        raise WorkflowError(f"The config has no case '{wildcards.case}'.")
    return CONFIG.cases[wildcards.case]


def public_files(wildcards):
    return expand(DOWNLOAD, file=case_settings(wildcards).public_files())


rule clean_case:
    """Read and check a case, and store its cleaned tables.

    The user's files enter by their hash, not as inputs: that also sees a table that was removed,
    or put back with an old date, and lets a missing folder fail this case alone.
    """
    input:
        public_files,
    output:
        directory(CASE),
    params:
        case=lambda wildcards: case_settings(wildcards).model_dump_json(),
        source=lambda wildcards: case_source(wildcards.case),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        "results/logs/cases/{case}.log",
    benchmark:
        "results/benchmarks/cases/{case}.tsv"
    script:
        "../scripts/clean_case.py"


rule view_case:
    """The part of a case that one analysis reads. It is made again only when that part changes.

    It reads the user's files, not the cleaned case: Snakemake reruns all that follows a job that
    runs, and `clean_case` runs after every edit.
    """
    input:
        public_files,
    output:
        directory(VIEW),
    params:
        content=lambda wildcards: case_content(wildcards.case, wildcards.analysis),
        code=code_digest("case.case"),
        # Taking `output` keeps it out of the rerun check: only what it leads to matters.
        case=lambda wildcards, output: case_settings(wildcards).model_dump_json(),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        "results/logs/cases/{case}/{analysis}.log",
    benchmark:
        "results/benchmarks/cases/{case}/{analysis}.tsv"
    script:
        "../scripts/view_case.py"
