"""Gridwright: from a power system's data to a defensible investment plan."""

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/resources.smk"
include: "rules/retrieve.smk"
include: "rules/clean.smk"
include: "rules/scenarios.smk"
include: "rules/expansion.smk"
include: "rules/portfolio.smk"
include: "rules/pathway.smk"
include: "rules/valuation.smk"
include: "rules/adequacy.smk"
include: "rules/hydrothermal.smk"
include: "rules/what_if.smk"
include: "rules/report.smk"
include: "rules/hooks.smk"


rule all:
    default_target: True
    localrule: True
    input:
        expand("results/studies/{study}/summary.json", study=CONFIG.run),
        expand(COMPARISON, study=[name for name in CONFIG.run if name in PAPERS]),
        REPORT,
