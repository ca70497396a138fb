def case_settings(wildcards):
    if wildcards.case not in CONFIG.cases:
        raise WorkflowError(f"The config has no case '{wildcards.case}'.")
    return CONFIG.cases[wildcards.case]


rule clean_case:
    """Read and check a case, and store its cleaned tables.

    The user's files enter by their hash, not as inputs: that also sees a table that was removed,
    or put back with an old date, and lets a missing folder fail this case alone.
    """
    input:
        lambda wildcards: expand(DOWNLOAD, file=case_settings(wildcards).public_files()),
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
