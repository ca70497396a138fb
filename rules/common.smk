"""The checked config, and the `params` that decide what reruns."""

import json
import re
from functools import cache
from pathlib import Path

from snakemake.exceptions import WorkflowError

from gridwright.case.fingerprints import content_digest, source_digest
from gridwright.config.parse import ANALYSES, FOLDER_NAME, merged, parse_config
from gridwright.config.file import read_config
from gridwright.common.errors import GridwrightError
from gridwright.common.files import PACKAGE, WORKFLOW, digest, slug
from gridwright.common.fingerprints import code_digest

CASE = "results/cases/{case}"
VIEW = "results/views/{case}/{analysis}"
PUBLISHED = {
    "summary": "results/studies/{study}/summary.json",
    "provenance": "results/studies/{study}/provenance.json",
    "tables": directory("results/studies/{study}/tables"),
}
SCRIPTS = Path(workflow.basedir) / "scripts"


def load_config():
    """The user's files and --config values, over the shipped config."""
    shipped = WORKFLOW / "config" / "config.yaml"
    nearby = [file for file in (Path("config.yaml"), Path("config/config.yaml")) if file.is_file()]
    given = {}
    try:
        for file in workflow.overwrite_configfiles or nearby[:1]:
            given = merged(given, read_config(file))
        given = merged(given, workflow.config_settings.config)
        return parse_config(given, read_config(shipped))
    except GridwrightError as error:
        raise WorkflowError(f"The config has a fault.\n{error}") from None


CONFIG = load_config()


wildcard_constraints:
    case=FOLDER_NAME,
    study=FOLDER_NAME,
    analysis="|".join(ANALYSES),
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
    return VIEW.format(case=study.case, analysis=study.analysis)


@cache
def case_source(case):
    return source_digest(CONFIG.cases[case])


@cache
def case_content(case, analysis):
    memo = Path(".snakemake/gridwright")
    return content_digest(CONFIG.cases[case], case_source(case), analysis, memo)


def code_of(script, *modules):
    return code_digest(SCRIPTS / f"{script}.py", SCRIPTS / "job.py", *modules)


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
            "solver": study.solver.model_dump(exclude={"threads"}) if solves else {},
            "case": case_content(study.case, study.analysis),
            "code": code_of(script),
        }
        return json.dumps(parts)

    return describe


def study_fingerprint(name):
    """Changes whenever anything that the study's summary depends on does."""
    study = CONFIG.studies[name]
    modules = (f"{study.analysis}.study", f"{study.analysis}.audit")
    content = case_content(study.case, study.analysis)
    solver = study.solver.model_dump(exclude={"threads"})
    return digest(study.settings.model_dump(), solver, content, code_digest(*modules))[:16]


def fingerprint(wildcards):
    return study_fingerprint(wildcards.study)
