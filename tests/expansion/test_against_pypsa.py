"""Random cases of several stages cost what they do in PyPSA's multi-period model.

PyPSA gets one extendable component for each vintage, and one snapshot for each hour of each stage.
"""

import numpy as np
import pandas as pd
import pypsa
import pytest

from gridwright import load_case
from tests.case.pypsa.oracle import cost, pypsa_cost, seeds, study

HOURS, START, LOST_LOAD = 4, 2030, 5000


def draw(seed):
    rng = np.random.default_rng(seed)

    def n(low, high):
        return int(rng.integers(low, high))

    def plant(name, bus, price, co2=0.0, **columns):
        return {"generator": name, "technology": name, "bus": bus} | {
            "marginal_cost": price,
            "co2_t_per_mwh": co2,
            **columns,
        }

    stages = [n(2, 8) for _ in range(2 + (seed % 3 == 0))]
    new, dam = {"status": "expandable"}, {"profile": "inflow", "reservoir": True}
    old = {"capacity_mw": n(60, 140), "fixed_cost_per_kw": n(20, 60)}
    generators = [
        plant("coal", "a", n(15, 30), 1.0, **old, lifetime_years=40, age_years=n(28, 40)),
        plant("oil", "b", n(90, 160), 0.7, **old, last_year=START + n(0, 12)),
        plant("nuclear", "a", 8, capacity_mw=n(10, 40), first_year=START + n(1, 9)),
        plant("dam", "b", 1, capacity_mw=n(30, 80), reservoir_mwh=n(5, 60), **dam),
        plant("gas", "b", n(40, 80), 0.4, **new, lifetime_years=n(4, 16)),
        plant("wind", "a", 0, **new, lifetime_years=n(4, 16), profile="wind"),
    ]
    costs = [
        {"technology": name, "year": year}
        | {"capital_cost_per_kw": n(low, 2 * low), "fixed_cost_per_kw": n(5, 40)}
        for name, low in (("gas", 400), ("wind", 800), ("battery", 150))
        for year in (START, START + 12)
    ]
    battery = {"storage": "battery", "technology": "battery", "bus": "a", **new, "hours": n(1, 4)}
    battery |= {"lifetime_years": n(4, 12), "charge_efficiency": 0.9, "standing_loss": 0.01}
    time = {"time": list(range(HOURS))}
    tables = {
        "buses": [{"bus": "a"}, {"bus": "b"}],
        "generators": generators,
        "storage": [battery],
        "lines": [{"line": "ab", "from_bus": "a", "to_bus": "b", "capacity_mw": n(30, 120)}],
        "costs": costs,
        "demand": time | {bus: rng.integers(40, 130, HOURS).tolist() for bus in "ab"},
        "availability": time
        | {name: rng.uniform(0.1, 0.8, HOURS).round(2).tolist() for name in ("wind", "inflow")},
    }
    settings = {
        "start_year": START,
        "stages": stages,
        "discount_rate": n(0, 9) / 100,
        "wacc": n(3, 11) / 100,
        "demand_growth": n(0, 5) / 100,
        "emission_cap_t": [1e4 * n(40, 90) / (1 + y) for y in range(len(stages))],
        "lost_load_cost": LOST_LOAD,
        "excess_emission_cost": 1e5,  # PyPSA's caps are hard
    }
    return tables, settings


def solve(tables, settings):
    lengths = np.array(settings["stages"])
    years = START + lengths.cumsum() - lengths
    worth = pd.Series(
        [
            sum((1 + settings["discount_rate"]) ** -float(t - START) for t in range(y, y + length))
            for y, length in zip(years, lengths, strict=True)
        ],
        years,
    )
    n = pypsa.Network()
    n.set_snapshots(pd.MultiIndex.from_product([years, range(HOURS)]))
    n.investment_periods = years
    n.investment_period_weightings["objective"] = worth
    n.investment_period_weightings["years"] = 1.0  # so that a cap is one year's
    n.snapshot_weightings[["objective", "generators"]] = 8760 / HOURS

    def hourly(values):
        return pd.Series(np.tile(values, len(years)), n.snapshots)

    growth = np.repeat((1 + settings["demand_growth"]) ** (years - START), HOURS)
    for bus in "ab":
        n.add("Bus", bus)
        n.add("Load", bus, bus=bus, p_set=hourly(tables["demand"][bus]) * growth)
        n.add("Generator", f"shed {bus}", bus=bus, p_nom=1e4, marginal_cost=LOST_LOAD)
    n.add("Link", "ab", bus0="a", bus1="b", p_nom=tables["lines"][0]["capacity_mw"], p_min_pu=-1)
    cyclic = {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": True}

    def add_vintages(component, row, **columns):
        outlook = pd.DataFrame(tables["costs"]).set_index("technology").loc[row["technology"]]
        rate, life = settings["wacc"], row["lifetime_years"]
        for year in years:
            capital, fixed = (
                1e3 * np.interp(year, outlook["year"], outlook[column])
                for column in ("capital_cost_per_kw", "fixed_cost_per_kw")
            )
            yearly = capital * rate / (1 - (1 + rate) ** -life) + fixed
            dates = {"build_year": year, "lifetime": life, "p_nom_extendable": True}
            n.add(component, f"{row['technology']} {year}", capital_cost=yearly, **dates, **columns)

    for row in tables["generators"]:
        name, size = row["generator"], row.get("capacity_mw")
        n.add("Carrier", name, co2_emissions=row["co2_t_per_mwh"])
        plant = {"bus": row["bus"], "carrier": name, "marginal_cost": row["marginal_cost"]}
        profile = hourly(tables["availability"][row["profile"]]) if "profile" in row else 1.0
        if row.get("reservoir"):
            water = {"inflow": size * profile, "max_hours": row["reservoir_mwh"] / size}
            n.add("StorageUnit", name, p_nom=size, p_min_pu=0, **water, **cyclic, **plant)
        elif size is None:
            add_vintages("Generator", row, p_max_pu=profile, **plant)
        else:
            built = row.get("first_year", START - row.get("age_years", 0))
            life = row.get("lifetime_years", row.get("last_year", 3000) + 1 - built)
            # PyPSA charges only extendable plant, so this is made so, with no choice of size.
            held = {"p_nom_extendable": True, "p_nom_min": size, "p_nom_max": size}
            fixed = 1e3 * row.get("fixed_cost_per_kw", 0)
            dates = {"build_year": built, "lifetime": life}
            n.add("Generator", name, capital_cost=fixed, **dates, **held, **plant)
    (row,) = tables["storage"]
    losses = {"efficiency_store": row["charge_efficiency"], "standing_loss": row["standing_loss"]}
    add_vintages("StorageUnit", row, bus=row["bus"], max_hours=row["hours"], **losses, **cyclic)
    for year, cap in zip(years, settings["emission_cap_t"], strict=True):
        limit = {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": cap}
        n.add("GlobalConstraint", f"cap {year}", investment_period=year, **limit)
    return pypsa_cost(n)


@pytest.mark.parametrize("seed", seeds(0))
@pytest.mark.slow
def test_cost_equals_that_of_pypsas_multi_period_model(seed):
    tables, settings = draw(seed)
    theirs = solve(tables, settings)
    for method in ("milp", "benders"):
        result = study(load_case(tables), gap=1e-6, method=method, **settings)
        assert cost(result) == pytest.approx(theirs, rel=1e-4)
