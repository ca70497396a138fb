"""A small project with a study of each analysis, run through the real workflow."""

import json
import os
import re
import subprocess
import sys

import yaml

from tests.helpers import write_tables

TABLES = {
    "buses": "bus,demand_mw\nnorth,\nsouth,\n",
    "lines": (
        "line,from_bus,to_bus,capacity_mw,reactance_pu\n"
        "one,north,south,60,0.1\n"
        "two,north,south,60,0.1\n"
    ),
    "generators": (
        "generator,bus,technology,status,capacity_mw,min_output_mw,fuel,co2_t_per_mwh,annual_cost_per_kw,lifetime_years\n"
        "coal,north,coal,existing,120,30,coal,1,,\n"
        "gas,south,gas,candidate,80,20,gas,0.4,60,30\n"
        "firm,south,geothermal,expandable,,,,,450,30\n"
    ),
    "fuels": "fuel,price,volatility\ncoal,30,0.1\ngas,50,0.2\n",
    "demand": "time,north,south\n0,20,70\n1,30,120\n2,40,90\n",
}
STUDIES = {
    "plan": {"analysis": "expansion", "case": "main"},
    "risk": {
        "analysis": "portfolio",
        "case": "main",
        "fuel_draws": 6,
        "frontier_points": 2,
        "replicates": 2,
    },
    "carbon": {"analysis": "pathway", "case": "main", "years": 2},
    "worth": {"analysis": "valuation", "case": "other"},
}


class Project:
    def __init__(self, folder, studies=STUDIES, tables=TABLES):
        self.folder, self.environment = folder, dict(os.environ)
        self.program = [sys.executable, "-m", "gridwright"]
        cases = {study["case"] for study in studies.values()}
        for case in cases:
            write_tables(folder / case, **tables)
        self.config = json.loads(
            json.dumps({"cases": {c: {"path": c} for c in cases}, "studies": studies})
        )

    def command(self, *arguments):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
        return [*self.program, "run", "--cores", "2", *arguments]

    def run(self, *arguments, succeeds=True):
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.folder,
            env=self.environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=600,
            check=False,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def would_run(self):
        """The jobs of a dry run, by the names of their logs."""
        return set(re.findall(r"log: results/logs/(?:studies/)?(.*)\.log", self.run("--dry-run")))

    def edit(self, file, old, new):
        path = self.folder / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def summary(self, study):
        return json.loads((self.folder / "results/studies" / study / "summary.json").read_text())

    def headlines(self):
        return [
            self.summary("plan")["formulations"]["convex"]["validated_cost"],
            *(point["cvar"] for point in self.summary("risk")["policies"]["none"]),
            self.summary("carbon")["policies"]["base"]["total_cost"],
            self.summary("worth")["projects"]["gas"]["lace"],
        ]
