"""The system's price as a duration curve, and by month and hour. Zones weigh by their demand."""

import numpy as np
import pandas as pd

from gridwright.common.settings import HOURS_PER_YEAR

# Closer together among the dearest hours, where the curve is steep.
DURATIONS_H = np.r_[1, 2, 5, 10, 20, 40, 60, np.linspace(0, HOURS_PER_YEAR, 101)[1:]]


def price_shapes(
    tables: dict[str, pd.DataFrame], hours: pd.DataFrame, is_whole: bool
) -> dict[str, pd.DataFrame]:
    """`price_duration` and `price_by_month`. The `hours` planned on may be the whole series."""
    planned = tables["zones"].merge(hours[["period", "hour", "time", "weight"]])
    long = _of_the_system(planned, "long_run_price", ["period", "hour"])
    year, when = planned, ["period", "hour"]
    if "series_zones" in tables and tables["series_zones"]["price"].notna().all():
        year, when, is_whole = tables["series_zones"].assign(weight=1.0), ["time"], True
    short = _of_the_system(year, "price", when)
    curves = [
        pd.DataFrame(
            {
                "stage": stage,
                "hours": DURATIONS_H,
                "price": _duration(rows),
                "long_run_price": _duration(long[long["stage"] == stage]),
            }
        )
        for stage, rows in short.groupby("stage")
    ]
    # Where a penalty sets most hours, the rest would give a false picture.
    is_telling = short.groupby("stage")["is_penalty"].transform("mean") < 0.5
    calm = short[~short["is_penalty"] & is_telling & is_whole]
    time = calm["time"]
    if not pd.api.types.is_datetime64_any_dtype(time):  # it is taken to start on 1 January
        time = pd.Timestamp("2001-01-01") + pd.to_timedelta(time.astype(int), unit="h")
    cells = calm.assign(month=time.dt.month, hour=time.dt.hour).groupby(["stage", "month", "hour"])
    return {
        "price_duration": pd.concat(curves),
        "price_by_month": cells["price"].mean().reset_index(),
    }


def _of_the_system(rows: pd.DataFrame, price: str, when: list[str]) -> pd.DataFrame:
    load = rows["demand_mw"].astype(float).clip(lower=1e-9)
    by_hour = rows.assign(load=load, value=load * rows[price]).groupby(["stage", *when])
    columns = {
        "price": by_hour["value"].sum(skipna=False) / by_hour["load"].sum(),
        "is_penalty": by_hour[f"{price}_is_penalty"].any(),
        "weight": by_hour["weight"].first(),
        "time": by_hour["time"].first(),
    }
    return pd.DataFrame(columns).reset_index("stage").reset_index(drop=True)


def _duration(rows: pd.DataFrame) -> np.ndarray:
    ranked = rows.sort_values("price", ascending=False)
    reached = ranked["weight"].cumsum() / ranked["weight"].sum() * HOURS_PER_YEAR
    return ranked["price"].to_numpy()[np.searchsorted(reached, DURATIONS_H - 1e-6)]
