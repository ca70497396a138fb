"""Names that survive PyPSA's reading of CSV files."""

import io
import re

import pandas as pd

from gridwright.case.importers.pypsa.files import Stored

_NAME_COLUMNS = ("bus", "bus0", "bus1", "carrier")


def with_safe_names(stored: Stored) -> tuple[Stored, dict[str, str]]:
    """PyPSA lets pandas guess each column's type, which turns `01` into 1, `1.10` into 1.1 and
    `NA` into a blank. Such names get `_` in front. Also gives the new names by the old."""
    components = {name: table for name, table in stored.tables.items() if name != "snapshots"}
    names = sorted({name for table in components.values() for name in table.index})
    renamed = {}
    for name in _misread(names):
        renamed[name] = f"_{name}"
        while renamed[name] in names:
            renamed[name] = f"_{renamed[name]}"
    tables = {
        name: table.rename(renamed).replace(dict.fromkeys(_NAME_COLUMNS, renamed))
        for name, table in components.items()
    }
    series = {key: values.rename(columns=renamed) for key, values in stored.series.items()}
    return Stored(stored.tables | tables, series), renamed


def _misread(names: list[str]) -> list[str]:
    """Each is read as a column of its own. Plain whole numbers come back as they were."""
    names = [name for name in names if not re.fullmatch(r"0|[1-9][0-9]{0,17}", name)]
    read = pd.read_csv(io.StringIO(pd.DataFrame([names]).to_csv()), index_col=0).astype(object)
    return [name for name, cell in zip(names, read.iloc[0], strict=True) if cell != name]
