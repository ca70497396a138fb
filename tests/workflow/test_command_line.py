"""Settings given with --config."""

import re

from tests.workflow.project import Project


def test_config_on_the_command_line_means_what_it_does_in_a_file(tmp_path):
    plan = {"analysis": "expansion", "case": "main", "stages": [1, 1], "stress_test": {"jobs": 2}}
    project = Project(tmp_path, {"plan": plan, "1": {"analysis": "pathway", "case": "main"}})
    changes = "{plan: {stress_test: null, emission_cap_t: [~, 5]}, 1: {blocks: {count: 2}}}"
    said = project.run("-n", "--config", f"studies={changes}", "run=[plan, 1]", "data_mirror=null")
    logs = re.findall(r"log: results/logs/studies/(.*)\.log", said)
    assert {log.partition("/")[0] for log in logs} == {"plan", "1"}
    assert not [log for log in logs if "stress" in log]
