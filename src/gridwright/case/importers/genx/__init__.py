"""GenX's input folders, from version 0.4, as its user guide describes them."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.importers.genx import system
from gridwright.case.importers.genx.folder import Folder
from gridwright.case.importers.genx.generators import generators
from gridwright.case.importers.genx.policies import Policies
from gridwright.case.importers.genx.reserves import reserves
from gridwright.case.importers.genx.resources import resource_sheets
from gridwright.case.importers.genx.storage import storage
from gridwright.case.raw import Source
from gridwright.common.words import listed

WEEK_H = 168
_OF_GENX = ["resource", "kind", "least_mw", "most_mw"]


def read(path: Path) -> Source:
    folder = Folder(path)
    frames = _tables(folder)
    settings = json.dumps(_study_settings(folder, frames)).replace('"', "")
    source = Source.of({name: rows for name, rows in frames.items() if len(rows)}, str(path))
    source.warnings += folder.notes
    source.warnings += [f"Not carried over from GenX: {what}." for what in folder.left_behind()]
    if unopened := folder.unopened():
        source.warnings.append(
            f"GenX's files {listed(unopened, 30)} are not read: its settings leave them off, or "
            "they are for what is not carried over."
        )
    source.warnings.append(f"To study it as GenX does, give the study the settings {settings}")
    source.assumptions.append(
        "Imported from GenX. Variable and hydro resources are renewable. A line's rating is of the "
        "power sent, which is GenX's flow and half of its loss."
    )
    return source


def _tables(folder: Folder) -> dict[str, pd.DataFrame]:
    demand, periods = system.demand(folder), system.periods(folder)
    zones, weighted = demand.columns, len(periods) > 1
    co2, prices = system.fuels(folder, demand.index)
    sheets, lines = resource_sheets(folder), system.lines(folder, zones)
    plants, profiles = generators(folder, sheets, demand, co2, weighted)
    plants = plants.assign(generator=plants["resource"])
    stores = pd.DataFrame(columns=["storage", *_OF_GENX])
    if "Storage" in sheets:
        stores = storage(folder, sheets["Storage"], zones, weighted)
    named = [plants.assign(name=plants["generator"]), stores.assign(name=stores["storage"])]
    assets = pd.concat([rows for rows in named if len(rows)], ignore_index=True)

    prices = prices[plants["fuel"].dropna().unique()]
    weights = np.repeat(periods["weight"].to_numpy(), periods["hours"])
    varies = prices.nunique() > 1
    fuels = pd.DataFrame(
        {
            "price": (weights @ prices / weights.sum()).where(varies, prices.iloc[0]),
            "price_profile": prices.columns.to_series().where(varies),
        }
    )
    series = {"demand": demand, "availability": profiles, "market_prices": prices.loc[:, varies]}
    return {
        "buses": pd.DataFrame({"bus": zones}),
        "lines": lines,
        "generators": plants.drop(columns=_OF_GENX),
        "storage": stores.drop(columns=_OF_GENX),
        "reserves": reserves(folder, sheets, assets),
        "fuels": fuels.rename_axis("fuel").reset_index(),
        "periods": periods[(periods["weight"] > 0) & weighted],
        **{name: values.reset_index() for name, values in series.items() if len(values.columns)},
        **Policies(folder, assets, lines, zones).tables(),
    }


def _study_settings(folder: Folder, frames: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """What GenX keeps in a case and Gridwright in a study."""
    settings: dict[str, Any] = {"lost_load_cost": system.lost_load_cost(folder)}
    if folder.settings["UCommit"] == 1:
        settings["formulations"] = ["binary"]
    if folder.settings["DC_OPF"]:
        settings["network"] = "dc"
    if frames["periods"].empty and len(frames["demand"]) > 4 * WEEK_H:
        settings["periods"] = {"count": "all", "hours": WEEK_H}
    return settings
