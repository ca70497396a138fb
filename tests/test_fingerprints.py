"""What a job's fingerprint follows: each form of import, and the versions of libraries."""

import subprocess
import sys

import pytest

from gridwright.common.fingerprints import code_digest


@pytest.mark.parametrize(
    ("script", "followed"),
    [
        ("import os, parts.cost as cost\n\nx = 1\n", True),
        ("from parts import (  # (all of them)\n\n    cost,\n)\n", True),
        ("from parts \\\n    import cost\n", True),
        ("def late():\n    x = 1\n\n    if x: from parts import cost\n\n    return cost\n", True),
        ("from parts.total import total\n", True),  # which imports it by a relative name
        ('"""\nfrom parts import cost\n\nis only text."""\n', False),
    ],
)
def test_edit_changes_the_fingerprint_of_what_imports_it(tmp_path, script, followed):
    def fingerprint(price):
        (parts := tmp_path / str(price) / "parts").mkdir(parents=True)
        (parts / "__init__.py").touch()
        (parts / "total.py").write_text("from . import cost\n")
        (parts / "cost.py").write_text(f"PRICE = {price}\n")
        (parts.parent / "script.py").write_text(script)
        return code_digest(parts.parent / "script.py")

    assert (fingerprint(1) != fingerprint(2)) == followed


def test_package_is_followed_by_plain_import_too(tmp_path):
    (script := tmp_path / "script.py").write_text("import gridwright.common.words\n")
    assert code_digest(script) == code_digest(script, "common.words")
    assert code_digest(script) != code_digest(script, "common.sheets")


@pytest.mark.parametrize("library", ["highspy-extras", "numba"])
def test_upgrade_of_a_library_changes_the_fingerprint(tmp_path, library):
    (record := tmp_path / f"{library}-999.dist-info").mkdir()
    (record / "METADATA").write_text(f"Name: {library}\nVersion: 999\n")
    program = "from gridwright.common.fingerprints import *; print(code_digest('common.words'))"
    before, after = (
        subprocess.check_output([sys.executable, "-c", program], cwd=folder)
        for folder in (record, tmp_path)  # the working folder is searched first
    )
    assert before != after
