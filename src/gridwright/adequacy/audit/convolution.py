"""The exact loss of load of one zone with no stores (Billinton and Allan's outage table)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from gridwright.case.case import Case
from gridwright.scenarios.weather import KindOfYear

MOST_STEPS = 400_000
SHORT_MW = 1e-6
AMPLE_MW = 1e7  # of imports with no limit


@dataclass(frozen=True)
class Exact:
    """A yearly mean. `low` and `high` differ only where unit sizes had to be rounded."""

    low: float
    high: float
    deviation: float  # an upper bound on the standard deviation of one year


def standing(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["status"] != "candidate") & (table["capacity_mw"] > 0)]


def obstacle(case: Case) -> str | None:
    """Why one outage table cannot describe this case, if it cannot."""
    plant = standing(case["generators"])
    if len(case.zones) > 1:
        return "it has several zones"
    if len(standing(case["storage"])) or plant["reservoir"].any():
        return "it stores energy"
    if (plant["max_capacity_factor"] < 1).any():
        return "the energy of some plant is limited"
    shaped = plant["profile"].notna() | plant["capacity_profile"].notna()
    if (shaped & (plant["forced_outage_rate"] > 0)).any():
        return "plant with a profile can fail"
    return None


def convolve(case: Case, kinds: list[KindOfYear], extra_mw: float = 0.0) -> dict[str, Exact]:
    """`lolh` and `eue_mwh`, with a constant `extra_mw` of load."""
    plant = standing(case["generators"])
    failing = plant[plant["forced_outage_rate"] > 0]
    step = 10 ** np.ceil(np.log10(max(failing["capacity_mw"].sum(), 1) / MOST_STEPS))
    tables = [_outage_table(failing, step, up) for up in (False, True)]
    memory = _memory(failing)
    sizes = plant.groupby(["profile", "capacity_profile"], dropna=False)["capacity_mw"].sum()
    imports_mw = case["markets"]["import_mw"].clip(upper=AMPLE_MW).sum()
    rows = []
    for kind in kinds:
        shares, margin = kind.availability.clip(upper=1), imports_mw - extra_mw
        margin = margin - kind.demand.sum(axis=1).to_numpy()
        for (weather, rating), mw in sizes.items():
            margin += np.asarray(mw * shares.get(weather, 1.0) * shares.get(rating, 1.0))
        low, high = (_moments(table, step, margin) for table in tables)
        weight = kind.calendar.hour_weight
        for name, power in (("lolh", 0), ("eue_mwh", 1)):
            spread = np.sqrt((high[2 * power] - high[power] ** 2).clip(min=0))
            # Two hours k apart are correlated by at most memory ** k, whatever is measured.
            variance = 2 * spread @ lfilter([1], [1, -memory], spread) - spread @ spread
            sums = (weight * low[power].sum(), weight * high[power].sum(), weight**2 * variance)
            rows.append((name, kind.probability, *sums))
    table = pd.DataFrame(rows, columns=["name", "chance", "low", "high", "variance"])
    exact = {}
    for name, by_kind in table.groupby("name"):
        least, most = (by_kind["chance"] @ by_kind[end] for end in ("low", "high"))
        variance = by_kind["chance"] @ (by_kind["variance"] + (by_kind["high"] - most) ** 2)
        exact[str(name)] = Exact(least, most, np.sqrt(variance))
    return exact


def _outage_table(plant: pd.DataFrame, step: float, round_up: bool) -> np.ndarray:
    """The chance that exactly 0, 1, 2, ... steps of capacity are out."""
    chances = np.ones(1)
    for unit in plant.itertuples():
        size = unit.capacity_mw if np.isnan(unit.unit_size_mw) else unit.unit_size_mw
        whole = int(unit.capacity_mw / size + 1e-9)
        for mw in [size] * whole + [max(unit.capacity_mw - whole * size, 0)]:
            steps = int(np.ceil(mw / step - 1e-7) if round_up else np.floor(mw / step + 1e-7))
            grown = np.append(chances * (1 - unit.forced_outage_rate), np.zeros(steps))
            grown[steps:] += chances * unit.forced_outage_rate
            chances = grown[: np.flatnonzero(grown > 1e-40)[-1] + 1]
    return chances


def _moments(chances: np.ndarray, step: float, margin: np.ndarray) -> list[np.ndarray]:
    """For each hour: the chance of a shortfall, its mean, and the mean of its square."""
    out = step * np.arange(len(chances))
    first = out.searchsorted(margin + SHORT_MW, side="right")
    p, m1, m2 = (np.append((chances * out**n)[::-1].cumsum()[::-1], 0)[first] for n in range(3))
    return [p, m1 - margin * p, m2 - 2 * margin * m1 + margin**2 * p]


def _memory(plant: pd.DataFrame) -> float:
    """The highest correlation of a unit's state from one hour to the next."""
    plant = plant[plant["forced_outage_rate"] < 1]
    rate = plant["forced_outage_rate"]
    repair = np.minimum(1 / plant["repair_h"], ((1 - rate) / rate).clip(upper=1))
    return float((1 - repair / (1 - rate)).abs().to_numpy().max(initial=0))
