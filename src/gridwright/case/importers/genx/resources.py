"""What every resource has: a name, a zone, a size and its costs."""

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.case.importers.genx.folder import Folder, Sheet
from gridwright.case.importers.genx.system import zone_of
from gridwright.common.errors import GridwrightError

KINDS = "Thermal", "Vre", "Hydro", "Must_run", "Storage"


def resource_sheets(folder: Folder) -> dict[str, Sheet]:
    sheets, names = {}, set[str]()
    for kind in KINDS:
        if (sheet := folder.find(folder.resources, f"{kind}.csv")) and len(sheet.cells):
            name, problem = sheet.text("Resource"), "'{}' is the name of another resource too"
            sheet.refuse(name.duplicated() | name.isin(names), "Resource", problem, "Rename one.")
            names.update(name)
            retrofit = sheet.number("Retrofit", 0) == 1
            folder.lose(sheet, retrofit, "all of these, which are retrofits")
            sheet.keep(~retrofit)
            sheet.pass_over(r"(Reg|Rsv)_(Max|Cost)" * (not folder.settings["OperationalReserves"]))
            sheets[kind] = sheet
    if not sheets.keys() - {"Storage"}:
        raise GridwrightError(
            f"{folder.resources} has no generator. List them in Thermal.csv, Vre.csv, Hydro.csv or "
            "Must_run.csv, as GenX does from version 0.4."
        )
    return sheets


def common_columns(sheet: Sheet, zones: pd.Index) -> pd.DataFrame:
    """`least_mw` and `most_mw` are bounds that only a constraint can state."""
    name, today = sheet.text("Resource"), sheet.number("Existing_Cap_MW", 0)
    least, most = (sheet.number(f"{side}_Cap_MW", -1, low=-np.inf) for side in ("Min", "Max"))
    grows = (sheet.number("New_Build", low=-1, high=1) == 1) & (most != 0)
    retires = (sheet.number("Can_Retire", 0, high=1) == 1) & (today > 0)
    investment = sheet.number("Inv_Cost_per_MWyr", 0, low=-np.inf) / KW_PER_MW
    # With no type given, MA_solar_pv in the region MA is solar_pv.
    regions = sheet.text("region", "")
    plain = [n.removeprefix(f"{region}_") for n, region in zip(name, regions, strict=True)]
    technology = sheet.text("Resource_Type", "")
    return pd.DataFrame(
        {
            "resource": name,
            "bus": zone_of(sheet, "Zone", zones),
            "technology": technology.mask(technology == "", pd.Series(plain, name.index)),
            "status": np.where(grows, "expandable", "existing"),
            "capacity_mw": today,
            "max_capacity_mw": np.maximum(most, today).where(grows & (most > 0)),
            "annual_cost_per_kw": investment.where(grows),
            "fixed_cost_per_kw": sheet.number("Fixed_OM_Cost_per_MWyr", 0, -np.inf) / KW_PER_MW,
            "marginal_cost": sheet.number("Var_OM_Cost_per_MWh", 0, low=-np.inf),
            "can_retire": retires,
            "least_mw": least.where(least > today * ~retires),
            "most_mw": most.where((most > 0) & (most < today)),
        }
    )


def name_long_duration(folder: Folder, sheet: Sheet, has_periods: bool) -> None:
    linked = (sheet.number("LDS", 0, high=1) == 1) & has_periods
    folder.lose(sheet, linked, "LDS; here each representative period ends as it began")
