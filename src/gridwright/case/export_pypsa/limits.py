"""The planner's yearly constraints as PyPSA's limits on primary energy."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import StatedTerm, rows_in_force, stated_terms
from gridwright.case.costs import lines_with_heat

Tables = dict[str, pd.DataFrame]


def with_constraints(
    case: Case, tables: Tables, plant_of: pd.Series, demand_mwh: pd.Series
) -> tuple[Tables, list[str]]:
    """PyPSA sums output / efficiency × an attribute of the carrier. So each constraint gets an
    attribute, and a carrier is split where its generators differ in one.

    `plant_of` is by PyPSA's generator, and `demand_mwh` by zone. Also gives the names left out.
    """
    units, attributes, limits, left_out = tables["generators"], {}, {}, []
    for number, (name, terms) in enumerate(stated_terms(case).items(), 1):
        bounds = rows_in_force(case, name, [0]).iloc[0]
        if bounds[["min", "max"]].isna().all():
            continue
        rates = [_per_mwh(case, term) for term in terms if term.quantity != "demand_mwh"]
        rate = pd.Series(sum(rates), case["generators"].index)
        dams = case["generators"]["reservoir"]
        by_unit = plant_of.map(rate).reindex(units.index, fill_value=0.0) * units["efficiency"]
        if (
            rate.isna().any()
            or rate[dams].any()
            or not by_unit.any()
            or not np.isnan(bounds["penalty"])
        ):
            left_out.append(name)
            continue
        attributes[attribute := f"constraint_{number}"] = by_unit.round(12)
        of_demand = (x for x in terms if x.quantity == "demand_mwh")
        given = sum(
            x.coefficient * demand_mwh[demand_mwh.index.isin(x.zones)].sum() for x in of_demand
        )
        for side, sense in (("min", ">="), ("max", "<=")):
            if not np.isnan(bounds[side]):
                limits[f"{name} {side}"] = attribute, sense, bounds[side] - given
    if not limits:
        return tables, left_out
    rates_by_unit, carrier = pd.DataFrame(attributes), units["carrier"]
    kind = rates_by_unit.groupby(list(attributes)).ngroup().groupby(carrier).rank(method="dense")
    split = carrier.where(kind == 1, carrier + ", kind " + kind.astype(int).astype("str"))
    of_units = tables["carriers"].loc[carrier].set_axis(units.index).join(rates_by_unit)
    carriers = (
        of_units.groupby(split.to_numpy()).first().combine_first(tables["carriers"]).fillna(0.0)
    )
    new = pd.DataFrame(limits.values(), list(limits), ["carrier_attribute", "sense", "constant"])
    every = pd.concat([tables.get("global_constraints"), new])
    return tables | {
        "generators": units.assign(carrier=split),
        "carriers": carriers,
        "global_constraints": every.fillna({"carrier_attribute": "co2_emissions"}),
    }, left_out


def _per_mwh(case: Case, term: StatedTerm) -> pd.Series:
    """By generator; NaN where the term is no multiple of its output."""
    units = case["generators"]
    picked = pd.Series(units.index.isin(term.names("generator")), units.index)
    if term.quantity == "fuel":
        lines = lines_with_heat(case).groupby("generator")
        straight = (lines["heat_rate"].nunique() == 1) & ~lines["no_load_heat"].any()
        rate = lines["heat_rate"].first().where(straight)[units.index]
    elif term.quantity in ("generation_mwh", "emissions_t"):
        rate = units["co2_t_per_mwh"] if term.quantity == "emissions_t" else 1.0
    else:
        return picked * np.nan
    return (term.coefficient * rate * picked).where(picked, 0.0)
