VALUED = "results/work/{study}/{scan}/{scenario}/{batch}"


wildcard_constraints:
    scan="projects|sites",


def one_scenario(wildcards):
    """Its weight plays no part in its dispatch, and projects do not depend on a siting scan."""
    settings = settings_of(wildcards)
    name = named(settings.scenarios, wildcards.scenario)
    scenario = {"scenarios": {name: settings.scenarios[name].model_dump(mode="json", exclude={"weight"})}}
    return scenario | ({"siting": None} if wildcards.scan == "projects" else {"project_jobs": 1})


def scale_of(wildcards):
    return CONFIG.cases[study_of(wildcards).case].changes.scale


def valuation_parts(wildcards):
    settings = settings_of(wildcards)
    where = {"study": wildcards.study, "scenario": [slug(name) for name in settings.scenarios]}
    return {
        "projects": expand(VALUED, scan="projects", **where, batch=settings.project_batches),
        "sites": expand(VALUED, scan="sites", **where, batch=settings.siting_batches),
    }


rule value_projects:
    input:
        case=case_folder,
    output:
        directory(VALUED),
    params:
        job=job("value_projects", without={"currency", "wacc"}, extra=one_scenario),
        scale=scale_of,
    threads: 1
    resources:
        mem_mb=memory(800, 0.2),
        runtime=minutes(30, solver_limit),
    log:
        "results/logs/studies/{study}/{scan}-{scenario}-{batch}.log",
    benchmark:
        "results/benchmarks/studies/{study}/{scan}-{scenario}-{batch}.tsv"
    script:
        "../scripts/value_projects.py"


rule collect_valuation:
    input:
        unpack(valuation_parts),
        case=case_folder,
    output:
        **PUBLISHED,
    params:
        job=job("collect_valuation"),
        fingerprint=fingerprint,
        scale=scale_of,
    wildcard_constraints:
        study=studies_of("valuation"),
    threads: 1
    resources:
        mem_mb=memory(800, 0.2),
        runtime=minutes(15),
    log:
        "results/logs/studies/{study}/collect.log",
    benchmark:
        "results/benchmarks/studies/{study}/collect.tsv"
    script:
        "../scripts/collect_valuation.py"
