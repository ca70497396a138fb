from types import SimpleNamespace

REGRET = "results/work/{study}/regret"


def regrets_of(wildcards):
    study = study_of(wildcards)
    return expand(REGRET, study=list(study.variants.values()) if study.analysis == "expansion" else [])


def regret_limit(wildcards):
    settings, limit = settings_of(wildcards), solver_limit(wildcards)
    return limit + len(settings.stages) * (settings.validation.time_limit_s or limit)


def base_of(wildcards):
    return SimpleNamespace(study=wildcards.study.partition(MARK)[0])


def publish_despite_variants(name, watcher):
    """After a run in which a variant failed: publish its study, with that part marked as failed.

    Snakemake runs no job whose input failed, so its `onerror` hook calls this.
    """
    study, work = CONFIG.studies[name], RESULTS / "work"
    reasons = {alias: watcher.reason_for(alias, CONFIG.studies[alias].case) for alias in study.variants.values()}
    left = {job.wildcards_dict.get("study") for job in workflow.dag.needrun_jobs()}
    source, folder = work / name / "result", RESULTS / "studies" / name
    if not any(reasons[alias] for alias in left & {*reasons}) or not is_current(source, study_fingerprint(name)):
        return
    # These load pandas, which a run with no failure can spare.
    from gridwright.config.read import read_case
    from gridwright.report.finish import finished, write_study
    from gridwright.results.parts import failure
    from gridwright.results.result import Result
    from gridwright.water_check import with_water_check

    variants, priced = {}, {}
    for variant, alias in study.variants.items():
        failed = failure(reasons[alias] or "The run ended before it was finished.")
        published = is_current(RESULTS / "studies" / alias, published_fingerprint(alias))
        variants[variant] = Result.load(RESULTS / "studies" / alias) if published else failed
        if published and study.analysis == "expansion":
            priced[variant] = failed if alias in left else Result.load(work / alias / "regret")
    case = read_case(CONFIG.cases[study.case], RESULTS)
    folders = [work / name / "hydrothermal" / Path(check).name for check in water_checks_of(SimpleNamespace(study=name))]
    checks = [Result.load(x) if x.is_dir() else failure("The run ended before it was finished.") for x in folders]
    result = finished(with_water_check(Result.load(source), checks), case, variants, priced, compared=True)
    write_study(result, case, source, folder, published_fingerprint(name))
    have_made_again(folder / "summary.json")


rule price_base_plan:
    """What the plan of a variant's study costs in that variant."""
    input:
        case=case_folder,
        result=PUBLISHED["summary"],
        base=lambda wildcards: PUBLISHED["summary"].format(study=base_of(wildcards).study),
        base_case=lambda wildcards: case_folder(base_of(wildcards)),
    output:
        directory(REGRET),
    params:
        job=job("price_base_plan"),
    threads: 1
    resources:
        mem_mb=memory(800, 1.5, modelled_days),
        runtime=minutes(20, regret_limit),
    log:
        "results/logs/studies/{study}/regret.log",
    benchmark:
        "results/benchmarks/studies/{study}/regret.tsv"
    script:
        "../scripts/price_base_plan.py"
