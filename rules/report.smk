REPORT = "results/report.html"
COMPARISON = "results/studies/{study}/paper_comparison.md"
PAPERS = read_config(WORKFLOW / "resources" / "published.yaml")


def figure_job(wildcards):
    study = study_of(wildcards)
    parts = {
        "analysis": study.analysis,
        "currency": study.settings.currency,
        "figures": CONFIG.figures.model_dump(),
        "code": code_of("draw_figures", f"{study.analysis}.figures"),
    }
    return json.dumps(parts)


rule draw_figures:
    localrule: True
    input:
        summary="results/studies/{study}/summary.json",
        tables="results/studies/{study}/tables",
    output:
        directory("results/studies/{study}/figures"),
    params:
        job=figure_job,
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(10),
    log:
        "results/logs/studies/{study}/figures.log",
    benchmark:
        "results/benchmarks/studies/{study}/figures.tsv"
    script:
        "../scripts/draw_figures.py"


rule compare_with_paper:
    localrule: True
    input:
        "results/studies/{study}/summary.json",
    output:
        COMPARISON,
    params:
        tables=lambda wildcards: json.dumps(PAPERS[wildcards.study]),
        code=code_of("compare_with_paper"),
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(2),
    log:
        "results/logs/studies/{study}/comparison.log",
    benchmark:
        "results/benchmarks/studies/{study}/comparison.tsv"
    script:
        "../scripts/compare_with_paper.py"


def report_contents():
    return [
        {"name": name, "analysis": CONFIG.studies[name].analysis, "case": CONFIG.studies[name].case}
        for name in CONFIG.run
    ]


rule report:
    localrule: True
    input:
        expand("results/studies/{study}/{part}", study=CONFIG.run, part=["summary.json", "figures"]),
        expand(CASE, case={CONFIG.studies[name].case: None for name in CONFIG.run}.keys()),
    output:
        REPORT,
    params:
        studies=lambda wildcards: json.dumps(report_contents()),
        code=code_of("report", PACKAGE / "report" / "page.html"),
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(5),
    log:
        "results/logs/report.log",
    benchmark:
        "results/benchmarks/report.tsv"
    script:
        "../scripts/report.py"


onerror:
    # Report the studies that did finish, and say which did not, so that no old page passes as new.
    from gridwright.report.page import write_report

    current = {name: study_fingerprint(name) for name in CONFIG.run}
    write_report(Path("results"), report_contents(), Path(REPORT), current)
