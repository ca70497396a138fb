"""PyPSA's weighted snapshots, as hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.files import Stored
from gridwright.case.reading.limits import MOST_ROWS

HOURS_IN_YEAR = 8760
HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class Snapshots:
    """Those of the first investment period, or all if there are no periods."""

    weights: pd.DataFrame  # of every period: objective, stores, generators and period
    lengths: pd.Series  # the hours for which each is held, by its position in the file
    start: pd.Timestamp | None
    dated: bool  # each begins where the last one ends

    @classmethod
    def of(cls, stored: Stored, chronological: bool) -> "Snapshots":
        """Where nothing ties one snapshot to the next, each can last as long as it weighs."""
        table = stored.tables.get("snapshots", pd.DataFrame())
        table = table if len(table.index) else pd.DataFrame(index=["now"])
        table = table.assign(label=table.index, **{table.index.name or "_": table.index})
        table = table.reset_index(drop=True)
        weights = pd.DataFrame(
            {
                kind: table.get(kind, table.get("weightings", 1.0))
                for kind in ("objective", "stores", "generators")
            }
            | {"period": table.get("period", 0)},
            table.index,
        ).astype(float)
        first = weights[weights["period"] == weights["period"].iloc[0]]
        if not ((first >= 0).all(axis=None) and (first.drop(columns="period").sum() > 0).all()):
            raise ValueError("its snapshot weightings are blank, negative or all 0")
        lengths, cost = first["stores"], first["objective"]
        if not chronological and not (_is_whole(lengths) and _in_step(lengths, cost)):
            lengths = _made_whole(cost)
        if lengths.sum() > MOST_ROWS:
            raise ValueError(f"its snapshots last {lengths.sum():,.0f} hours")

        labels = table.get("snapshot", table.get("timestep", table["label"]))[first.index].astype(
            str
        )
        dates = labels.where(labels.str.match(r"\d{4}-\d\d"))  # pandas would read "now" as a time
        stamps = pd.to_datetime(dates, format="ISO8601", errors="coerce")
        if stamps.isna().any():
            return cls(weights, lengths, None, False)
        dated = np.allclose(stamps.diff().iloc[1:] / HOUR, lengths.iloc[:-1])
        return cls(weights, lengths, stamps.iloc[0], dated)

    @property
    def hours(self) -> pd.Index:
        count = max(round(self.lengths.sum()), 1)
        if self.dated:
            return pd.date_range(self.start, periods=count, freq="h", name="time")
        return pd.RangeIndex(count, name="time")

    @property
    def periods(self) -> list[int]:
        """The investment periods, if there are any."""
        periods = [int(period) for period in self.weights["period"].unique()]
        return [] if periods == [0] else periods

    @property
    def are_whole(self) -> bool:
        return _is_whole(self.lengths)

    @property
    def weigh_alike(self) -> bool:
        """Whether every hour counts the same in the cost."""
        return _in_step(self.lengths, self.weight("objective"))

    @property
    def representative_periods(self) -> pd.DataFrame:
        """Each run of hours that weigh the same. As in PyPSA, they are all one cycle."""
        per_hour = (self.weight("objective") / self.lengths).where(self.lengths > 0, 0.0)
        weight = self.hourly(per_hour.to_frame("weight"))["weight"].reset_index(drop=True)
        runs = weight.groupby((~np.isclose(weight, weight.shift(), 1e-9, 0)).cumsum())
        starts = runs.head(1)
        table = {"start": starts.index, "hours": runs.size().array, "weight": starts.array}
        return pd.DataFrame(table).query("weight > 0").assign(cycle="all")

    def weight(self, kind: str) -> pd.Series:
        return self.weights.loc[self.lengths.index, kind]

    def years(self, kind: str = "objective") -> float:
        """The horizon for which PyPSA states costs, or with `generators` amounts of energy."""
        return float(self.weight(kind).sum()) / HOURS_IN_YEAR

    def mean(self, series: pd.DataFrame) -> pd.Series:
        weight = self.weight("objective")
        return weight @ series.loc[weight.index] / weight.sum()

    def hourly(self, series: pd.DataFrame) -> pd.DataFrame:
        values = series.loc[self.lengths.index].to_numpy(dtype=float)
        lengths, hours = self.lengths.to_numpy(), self.hours
        if self.are_whole:
            return pd.DataFrame(
                values.repeat(lengths.round().astype(int), 0), hours, series.columns
            )
        ends = np.append(0, lengths.cumsum())
        edges = np.linspace(0, ends[-1], len(hours) + 1)
        means = {
            name: np.diff(np.interp(edges, ends, np.append(0, (column * lengths).cumsum())))
            for name, column in zip(series.columns, values.T, strict=True)
        }
        return (pd.DataFrame(means, hours, series.columns) / edges[1]).round(9)


def _is_whole(lengths: pd.Series) -> bool:
    return bool(np.allclose(lengths, lengths.round(), rtol=0))


def _in_step(first: pd.Series, second: pd.Series) -> bool:
    return bool(np.allclose(first / first.sum(), second / second.sum(), atol=0))


def _made_whole(weights: pd.Series) -> pd.Series:
    """In the same proportions, and whole. If that takes over a year or so, an hour each."""
    most = max(weights.sum(), len(weights), HOURS_IN_YEAR)
    for scale in (1 / weights[weights > 0].min(), 1, 2, 4, 10):
        if _is_whole(scale * weights) and scale * weights.sum() <= most + 1e-6:
            return scale * weights
    return pd.Series(1.0, weights.index)
