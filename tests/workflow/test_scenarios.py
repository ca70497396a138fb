"""A plan for many futures goes through the workflow as it does through one process."""

import pandas as pd

import gridwright
from tests.workflow.project import Project

TABLES = {
    "buses": "bus\na\n",
    "generators": (
        "generator,bus,technology,status,capacity_mw,fuel,profile,annual_cost_per_kw,"
        "forced_outage_rate,repair_h\n"
        "river,a,hydro,existing,60,,river,,,\n"
        "coal,a,coal,existing,100,coal,,,0.1,2\n"
        "gas,a,gas,expandable,,gas,,60,,\n"
    ),
    "fuels": "fuel,price,volatility\ncoal,40,0.1\ngas,50,0.3\n",
    "hydrology_classes": "class,probability,river\nwet,0.7,0.8\ndry,0.3,0.2\n",
    "demand": "time,a\n0,70\n1,120\n2,90\n3,100\n",
}
SETTINGS = {
    "analysis": "expansion",
    "stages": [3],
    "stage_demand": "last",
    "uncertainty": {
        "hydrology": {},
        "fuel_draws": 2,
        "replicates": 2,
        "risk_weight": 0.5,
        "validate": 2,
    },
    "adequacy": {"max_lolh": 400, "tolerance": 0.1},
    "alternatives": {},
}


def test_workflow_equals_one_process(tmp_path):
    project = Project(tmp_path, {"plan": SETTINGS | {"case": "main"}}, TABLES)
    project.run()
    stored = gridwright.load_result(tmp_path / "results/studies/plan")
    ours = gridwright.run_study(gridwright.load_case(tmp_path / "main"), **SETTINGS)
    for words in ("findings", "warnings", "assumptions", "unused"):
        assert ours.summary[words] == stored.summary[words]
    assert ours.summary["unused"] == []
    assert ours.tables.keys() == stored.tables.keys()
    for name in ("scenario_costs", "frontier", "fresh_samples", "adequacy", "alternatives"):
        pd.testing.assert_frame_equal(ours[name], stored[name], check_dtype=False, atol=1e-6)
