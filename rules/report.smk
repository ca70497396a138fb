from gridwright.figures.settings import figures_module

REPORT = "results/report.html"
SUMMARY = "results/studies/{study}/summary.json"
COMPARISON = "results/studies/{study}/paper_comparison.md"
PAPERS = read_config(WORKFLOW / "resources" / "published.yaml")


def publish_job(wildcards):
    parts = {
        "fingerprint": published_fingerprint(wildcards.study),
        "variants": list(study_of(wildcards).variants),
        "code": code_of("publish_study"),
    }
    return json.dumps(parts)


rule publish_study:
    """An audited result with its unused input, its variants and its workbook. It solves nothing."""
    localrule: True
    input:
        result=PUBLISHED["summary"],
        tables="results/work/{study}/result/tables",
        variants=lambda wildcards: expand(SUMMARY, study=list(study_of(wildcards).variants.values())),
        regrets=regrets_of,
        water=water_checks_of,
        case=case_inputs,
    output:
        SUMMARY,
        "results/studies/{study}/provenance.json",
        directory("results/studies/{study}/tables"),
        report("results/studies/{study}/{study}.xlsx", category="{study}", labels={"file": "workbook"}),
    params:
        job=publish_job,
        origin=case_origin,
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(10),
    log:
        "results/logs/studies/{study}/publish.log",
    benchmark:
        "results/benchmarks/studies/{study}/publish.tsv"
    script:
        "../scripts/publish_study.py"


def figure_job(wildcards):
    study = study_of(wildcards)
    parts = {
        "analysis": study.analysis,
        "currency": study.settings.currency,
        "figures": CONFIG.figures.model_dump(),
        "places": study.analysis == "expansion" and case_content(study.case, "places"),
        "code": code_of("draw_figures", figures_module(study.analysis)),
    }
    return json.dumps(parts)


rule draw_figures:
    localrule: True
    input:
        result=PUBLISHED["summary"],
        tables="results/work/{study}/result/tables",
        case=case_inputs,
    output:
        report(
            directory("results/studies/{study}/figures"),
            patterns=["{name}.png"],
            category="{study}",
            labels={"file": "{name}"},
        ),
    params:
        job=figure_job,
        origin=case_origin,
    threads: 2 if len(CONFIG.run) == 1 else 1  # other studies would make better use of a core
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
        SUMMARY,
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
        code=code_of("report", PACKAGE / "report" / "page.html", PACKAGE / "report" / "explore.js"),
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
