"""Regulation and spinning reserve, as reserve products."""

import numpy as np
import pandas as pd

from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.case.tables.constraints import SEPARATOR


def reserves(folder: Folder, sheets: dict[str, Sheet], assets: pd.DataFrame) -> pd.DataFrame:
    """Regulation is held both ways. A technology gives a product if any of its resources may."""
    if not folder.settings["OperationalReserves"]:
        return pd.DataFrame()
    needs, rows = folder.need(folder.system, "Operational_reserves.csv"), []

    def get(column: str) -> float:
        return float(needs.number(column, 0).max())

    penalty = get("Unmet_Rsv_Penalty_Dollar_per_MW") or np.nan
    for short, products in (
        ("Reg", [{"reserve": f"regulation {way}", "direction": way} for way in ("up", "down")]),
        ("Rsv", [{"reserve": "spinning", "mw": get("Static_Contingency_MW"), "penalty": penalty}]),
    ):
        shares = {
            "demand_share": get(f"{short}_Req_Percent_Demand"),
            "variable_share": get(f"{short}_Req_Percent_VRE"),
        }
        if not (any(shares.values()) or products[0].get("mw")):
            continue
        givers = []
        for sheet in sheets.values():
            most = sheet.number(f"{short}_Max", 0, high=1)
            givers += list(sheet.text("Resource")[most > 0])
        technologies = assets["technology"][assets["resource"].isin(givers)].unique()
        if not len(technologies):
            problem = f"it asks for reserve, and no resource has a {short}_Max above 0"
            raise needs.error(f"{short}_Req_Percent_Demand", problem, "Give some resource one.")
        for sheet in sheets.values():
            most = sheet.number(f"{short}_Max", 0)
            named = assets["resource"][assets["technology"].isin(technologies)]
            limited = sheet.text("Resource").isin(named) & (most < 1)
            what = f"{short}_Max of down to {most[limited].min():g}; all headroom counts as reserve"
            folder.lose(sheet, limited, what)
        rows += [row | shares | {"technologies": SEPARATOR.join(technologies)} for row in products]
    return pd.DataFrame(rows)
