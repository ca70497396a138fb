"""Threads, memory and run time: scaled by the case's size, and doubled at each new attempt."""

import math


def case_size(wildcards):
    """Components, millions of values in series, and hours. Until the case is read, a guess.

    Snakemake asks again just before it submits a job, and by then the case is there.
    """
    case = wildcards.get("case") or study_of(wildcards).case
    folder = case_folder(wildcards) if wildcards.get("study") else CASE.format(case=case)
    about = RESULTS / Path(folder, "case.json").relative_to("results")
    if not about.is_file():
        megabytes = sum(file.stat().st_size for file in CONFIG.cases[case].local_files()) / 1e6
        return 500, max(megabytes / 4, 2), 24
    rows = json.loads(about.read_text(encoding="utf-8"))["rows"]
    components = sum(rows[table] for table in ("buses", "lines", "generators", "storage"))
    hours = max(rows["demand"], rows["availability"], 1)
    return components, hours * (rows["buses"] + rows["generators"]) / 1e6, hours


def memory(base_mb, per_component_mb=0, times=None):
    """`times(wildcards)` is how many times over the study's settings multiply the components."""

    def megabytes(wildcards, attempt):
        needed = base_mb
        if wildcards.get("case") or wildcards.get("study"):
            components, values, _ = case_size(wildcards)
            needed += 150 * values + per_component_mb * components * (times(wildcards) if times else 1)
        return math.ceil(needed * 2 ** (attempt - 1))

    return megabytes


def minutes(base, limit_s=None):
    """`limit_s(wildcards)` is the most that the job may spend in the solver."""

    def runtime(wildcards, attempt):
        needed = base + (limit_s(wildcards) / 60 if limit_s else 0)
        if wildcards.get("case") or wildcards.get("study"):
            components, values, _ = case_size(wildcards)
            needed += components / 1000 + values / 5
        return math.ceil(needed * 2 ** (attempt - 1))

    return runtime


def solver_limit(wildcards):
    return study_of(wildcards).solver.time_limit_s


def modelled_days(wildcards):
    periods = settings_of(wildcards).periods
    if isinstance(periods, list):
        return sum(period.hours for period in periods) / 24
    if periods is None or periods.count == "all":
        return case_size(wildcards)[2] / 24
    return (periods.count + periods.keep_peak) * periods.hours / 24
