PERIODS = WORK + "/periods"


rule select_periods:
    input:
        case=case_folder,
    output:
        directory(PERIODS),
    params:
        job=job("select_periods", only={"periods"}, solves=False),
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(5),
    log:
        LOGS + "/studies/{study}/periods.log",
    benchmark:
        TIMES + "/studies/{study}/periods.tsv"
    script:
        "../scripts/select_periods.py"
