"""A seeded study with every feature on."""

import numpy as np

from tests.expansion.studies import candidate, expandable, line, plant, store
from tests.helpers import make_case

SETTINGS = {
    "start_year": 2030,
    "stages": [3, 4],
    "discount_rate": 0.05,
    "wacc": 0.07,
    "carbon_tax": [5, 20],
    "emission_cap_t": [None, 2.5e5],
    "renewable_share": [0.2, 0.4],
    "renewable_basis": "demand",
    "reserve_margin": 0.05,
    "capacity_margin": 0.1,
    "derate": True,
}


def full_case(seed, hours=8, rich=False):
    """If `rich`, also with AC circuits, a second battery, hydrology classes and a volatile fuel."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(rng.integers(low, high))

    closable = {"can_retire": True, "retirement_cost_per_kw": 10}
    coal = {"min_output_mw": 10, "co2_t_per_mwh": 1, "unit_size_mw": 30, "forced_outage_rate": 0.1}
    gas = {"fuel": "gas", "heat_rate": 7, "co2_t_per_mwh": 0.4, "min_output_mw": 5}
    green = {"renewable": True, "capacity_credit": 0.2}
    water = {"reservoir": True, "reservoir_mwh": between(20, 90), "reservoir_loss": 0.01}
    units = {
        "coal": plant(90, 20, fixed_cost_per_kw=between(60, 160), **coal, **closable),
        "oil": plant(40, 150, bus="b", lifetime_years=30, age_years=28, fixed_cost_per_kw=5),
        "bio": plant(20, 30, first_year=2032, max_capacity_factor=0.4, **green),
        "dam": plant(40, 1, bus="b", profile="inflow", **water, **green),
        "gt": expandable(3, between(40, 90), unit_size_mw=25, startup_cost=50, **gas),
        "ccgt": candidate(60, 0, between(60, 120), bus="b", first_year=2033, **gas),
        "wind": {"status": "expandable", "capacity_mw": 20, "profile": "wind", "age_years": 5}
        | {"lifetime_years": 20, "max_build_mw_per_year": 40, "holds_reserve": True, **green},
    }
    battery = {"annual_cost_per_kw": 10, "annual_cost_per_kwh": 4, "charge_cost_per_kw": 5}
    circuit = {"capacity_mw": 15, "reactance_pu": 0.1}
    circuits = [
        line(line="ac", **circuit),
        line(line="second ac", status="candidate", annual_cost=1e5, **circuit),
    ]
    classes = {"class": ["dry", "wet"], "probability": [0.4, 0.6], "inflow": [0.2, 0.6]}
    return make_case(
        {name: unit | {"technology": name} for name, unit in units.items()},
        {zone: rng.integers(30, 100, hours) for zone in "ab"},
        availability={name: rng.random(hours).round(2) for name in ("wind", "inflow")},
        storage=[
            store(status="expandable", charge_efficiency=0.9, standing_loss=0.01, **battery),
            store(storage="old", capacity_mw=20, hours=2, fixed_cost_per_kw=25, **closable),
            *[store(storage="twin", capacity_mw=5, hours=2)] * rich,
        ],
        lines=[
            line(capacity_mw=30, reverse_capacity_mw=15, efficiency=0.97, fixed_cost_per_kw=1),
            line("ba", capacity_mw=40, status="candidate", annual_cost=3e5, efficiency=0.97),
            *circuits * rich,
        ],
        fuels=[{"fuel": "gas", "price": 6, "volatility": 0.2 * rich}],
        **{"hydrology_classes": classes} if rich else {},
        fuel_prices=[
            {"fuel": "gas", "year": 2032, "price": between(5, 12)},
            {"fuel": "gas", "year": 2033, "price": between(5, 12), "zone": "b"},
        ],
        costs={
            "technology": ["wind"] * 2,
            "year": [2025, 2040],
            "capital_cost_per_kw": [between(1500, 2200), 900],
            "fixed_cost_per_kw": [40, 10],
        },
        demand_forecast={"year": [2030, 2040], "a": [550, 800], "b": [550, 650]},
    )
