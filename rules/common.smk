"""The checked config, and the `params` that decide what reruns."""

import json
import os
import re
from functools import cache
from pathlib import Path

from snakemake.exceptions import WorkflowError

from gridwright.case.schema import view_of
from gridwright.case.tables import VIEWS
from gridwright.cli.events import LISTENER, tell
from gridwright.common.errors import GridwrightError
from gridwright.common.files import PACKAGE, WORKFLOW, digest, require_writable, slug
from gridwright.common.fingerprints import code_digest
from gridwright.common.user_code import code_hash
from gridwright.config.file import from_command_line, merged, read_config
from gridwright.config.fingerprints import content_digest, source_digest
from gridwright.config.parse import FOLDER_NAME, parse_config, runs_shipped_studies
from gridwright.config.what_if import MARK
from gridwright.report.stale import have_made_again, mark_out_of_date, now
from gridwright.solve.settings import PLACES

CASE = "results/cases/{case}"
VIEW = "results/views/{case}/{analysis}"
# What each analysis's last rule writes and audits. `publish_study` takes it from there.
PUBLISHED = {
    "summary": "results/work/{study}/result/summary.json",
    "provenance": "results/work/{study}/result/provenance.json",
    "tables": directory("results/work/{study}/result/tables"),
}
SCRIPTS = WORKFLOW / "scripts"
IS_MODULE = not workflow.modifier.is_main_snakefile()
DRY_RUN = workflow.output_settings.dryrun
# Snakemake puts a module's prefix on the files of rules, but not on paths in code.
RESULTS = Path(workflow.modifier.modify_path("results/"))
PAGE = RESULTS / "report.html"
SHIPPED_CONFIG = WORKFLOW / "config" / "config.yaml"


def given_config():
    """The user's files with --config values on top, or what another workflow hands over."""
    if IS_MODULE or (workflow.configfiles and not workflow.overwrite_configfiles):
        return dict(config)
    nearby = [file for file in (Path("config.yaml"), Path("config/config.yaml")) if file.is_file()]
    files, given = workflow.overwrite_configfiles or nearby[:1], {}
    for file in files:
        given = merged(given, read_config(file))
    given = merged(given, from_command_line(workflow.config_settings.config))
    if files and not given:
        raise GridwrightError(
            f"{files[0]} is empty. Give it cases and studies, as `gridwright init` shows, or "
            "remove it to run the shipped studies."
        )
    return given


def load_config():
    """The config over the shipped one, and a note if that decides what is run."""
    try:
        given = given_config()
        checked = parse_config(given, read_config(SHIPPED_CONFIG))
    except GridwrightError as error:
        if not DRY_RUN:
            mark_out_of_date(PAGE, f"The config was refused on {now()}:\n{error}")
        raise WorkflowError(f"The config has a fault.\n{error}") from None
    if not runs_shipped_studies(given):
        return checked, None
    lack = "The config has no `run` and no study of its own" if given else "There is no config here"
    note = f"{lack}, so the shipped studies are run: {', '.join(checked.run)}."
    if workflow.is_main_process:
        logger.warning(note)
    return checked, note


def check_results_can_be_written():
    """Snakemake would raise as it plans, before any hook. Other studies' results may be locked."""
    studies = [study for name in CONFIG.run for study in (name, *CONFIG.studies[name].variants.values())]
    folders = [RESULTS / part / name for part in ("work", "studies", "logs/studies") for name in studies]
    folders += [RESULTS / part / CONFIG.studies[name].case for part in ("cases", "views") for name in studies]
    try:
        require_writable(Path(".snakemake/locks"))
        if not DRY_RUN:
            for path in (PAGE, *folders):
                require_writable(path)
            for path in (path for folder in {*folders} for path in folder.rglob("*")):
                require_writable(path)
    except GridwrightError as error:
        raise WorkflowError(str(error)) from None


CONFIG, CONFIG_NOTE = load_config()
if workflow.is_main_process and not IS_MODULE:
    check_results_can_be_written()
# Scripts learn from `config` where to solve, since a change to their `params` would rerun them.
config = config | {"solve_on": {name: study.solver.model_dump(include={*PLACES}) for name, study in CONFIG.studies.items()}}


wildcard_constraints:
    case=f"{FOLDER_NAME}(?:{MARK}[a-z0-9_-]+)?",
    study=f"{FOLDER_NAME}(?:{MARK}[a-z0-9_-]+)?",
    analysis="|".join(map(re.escape, VIEWS)),
    stage=r"\d+",
    batch=r"\d+",
    policy=r"[a-z0-9_-]+",
    scenario=r"[a-z0-9_-]+",


def studies_of(analysis):
    """A wildcard pattern for the studies of one analysis."""
    names = [name for name, study in CONFIG.studies.items() if study.analysis == analysis]
    return "|".join(map(re.escape, names)) or "(?!)"


def study_of(wildcards):
    if wildcards.study not in CONFIG.studies:
        raise WorkflowError(f"The config has no study '{wildcards.study}'.")
    return CONFIG.studies[wildcards.study]


def settings_of(wildcards):
    return study_of(wildcards).settings


def named(names, text):
    """The one of `names`, such as a policy, whose folder is called `text`."""
    return next(name for name in names if slug(name) == text)


def one_policy(wildcards):
    """A policy's job sees no other policy, so adding one reruns no other."""
    policies = settings_of(wildcards).policies
    name = named(policies, wildcards.policy)
    return {"policies": {name: policies[name].model_dump(mode="json")}}


def case_folder(wildcards):
    study = study_of(wildcards)
    return VIEW.format(case=study.case, analysis=view_of(study.analysis, study.settings))


@cache
def case_source(case):
    return source_digest(CONFIG.cases[case])


@cache
def case_content(case, part):
    memo = Path(".snakemake/gridwright")
    analyses = {CONFIG.studies[name].analysis for name in CONFIG.run}
    return content_digest(CONFIG.cases[case], case_source(case), part, memo, analyses)


def study_content(study):
    return case_content(study.case, view_of(study.analysis, study.settings))


@cache
def component_hashes(study):
    return [code_hash(path) for path in getattr(CONFIG.studies[study].settings, "components", ())]


def code_of(script, *modules):
    return code_digest(SCRIPTS / f"{script}.py", *modules)


def job(script, *, only=None, without=(), extra=None, solves=True):
    """The one parameter of a study's job: all that its result depends on besides its input files.

    It has `only` some settings, or all `without` some; `extra(wildcards)` overrides others.
    """

    def describe(wildcards):
        study = study_of(wildcards)
        settings = study.settings.model_dump(mode="json", include=only, exclude={*without})
        parts = {
            "analysis": study.analysis,
            "settings": settings | (extra(wildcards) if extra else {}),
            "solver": study.solver.model_dump(exclude={"threads", *PLACES}) if solves else {},
            "case": study_content(study),
            "code": code_of(script),
        }
        if "components" in settings:
            parts["components"] = component_hashes(wildcards.study)
        return json.dumps(parts)

    return describe


def study_fingerprint(name):
    """Changes whenever anything that the study's audited result depends on does."""
    study = CONFIG.studies[name]
    modules = (f"{study.analysis}.study", f"{study.analysis}.audit")
    modules += ("water_check",) * bool(getattr(study.settings, "hydrothermal", None))
    plans = [study_fingerprint(plan) for plan in CONFIG.cases[study.case].plans()]
    content = [study_content(study), *plans, *component_hashes(name)]
    solver = study.solver.model_dump(exclude={"threads", *PLACES})
    return digest(study.settings.model_dump(), solver, content, code_digest(*modules))[:16]


def published_fingerprint(name):
    """The same, with what is added to the result when it is published."""
    study = CONFIG.studies[name]
    variants = {variant: published_fingerprint(alias) for variant, alias in study.variants.items()}
    return digest(study_fingerprint(name), variants, case_content(study.case, f"notes on {study.analysis}"))[:16]


def fingerprint(wildcards):
    return study_fingerprint(wildcards.study)
