PLANNED = [PUBLISHED["summary"], "results/work/{study}/result/tables"]


def case_settings(wildcards):
    case = wildcards.get("case") or study_of(wildcards).case
    if case not in CONFIG.cases:
        raise WorkflowError(f"The config has no case '{case}'.")
    return CONFIG.cases[case]


def case_inputs(wildcards):
    """The public files and the plans that a case is read from."""
    case = case_settings(wildcards)
    return expand(DOWNLOAD, file=case.public_files()) + expand(PLANNED, study=case.plans())


def case_origin(wildcards, output):
    """For a job that reads the user's files. Taking `output` keeps this out of the rerun check:
    only what it leads to matters."""
    return json.dumps([case_settings(wildcards).model_dump(), str(RESULTS)])


rule clean_case:
    """Read and check a case, and store its cleaned tables.

    The user's files enter by their hash, not as inputs: that also sees a table that was removed,
    or put back with an old date, and lets a missing folder fail this case alone.
    """
    input:
        case_inputs,
    output:
        directory(CASE),
    params:
        origin=case_origin,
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
        case_inputs,
    output:
        directory(VIEW),
    params:
        content=lambda wildcards: case_content(wildcards.case, wildcards.analysis),
        code=code_digest("case.case"),
        origin=case_origin,
    priority: 2  # short, and the long jobs wait for it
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
