"""Correlated Monte Carlo fuel prices for a target year, by geometric Brownian motion."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gridwright.case.case import Case
from gridwright.common.errors import CaseError, suggest
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.scenarios.settings import FuelStatistics

FEWEST_RETURNS = 3


def fuel_scenarios(
    case: Case, settings: FuelStatistics, draws: int, years: float, seed: int, replicates: int = 0
) -> Result:
    """Tables `prices` (`sample`, `draw`, `fuel`, `price`), `statistics` and `correlations`.

    Sample 0 is the one to plan on; the others are independent replicates of it.
    """
    source, statistics, tables, root = _statistics(case, settings)
    spread = statistics["volatility"].to_numpy() * np.sqrt(years)
    samples = []
    for stream in np.random.SeedSequence(seed).spawn(1 + replicates):
        # (10) over the whole horizon. The drift is already in `price`, the expected price then.
        factors = np.exp(spread * (_normals(draws, len(spread), stream) @ root))
        samples.append(statistics["price"].to_numpy() * factors / factors.mean(axis=0))
    statistics["implied_price_today"] = statistics["price"] * np.exp(-statistics["drift"] * years)
    axes = {"sample": range(1 + replicates), "draw": range(1, draws + 1), "fuel": statistics.index}
    tables["prices"] = tidy(axes, price=np.array(samples))
    tables["statistics"] = statistics.reset_index()
    return Result({"source": source, "draws": draws, "replicates": replicates}, tables)


def fuel_paths(
    case: Case, settings: FuelStatistics, draws: int, years: list[int], seed: int, replicates: int
) -> Result:
    """As `fuel_scenarios`, with the table `paths` (`sample`, `draw`, `stage`, `fuel`, `factor`).

    A factor multiplies the price expected in that one of `years`, and has a mean of 1.
    """
    source, statistics, tables, root = _statistics(case, settings)
    spread = np.outer(np.sqrt(np.diff(years, prepend=0)), statistics["volatility"])
    moving, samples = spread.any(axis=1), []
    for stream in np.random.SeedSequence(seed).spawn(1 + replicates):
        shocks = np.zeros((draws, *spread.shape))
        normals = _normals(draws, spread[moving].size, stream)
        shocks[:, moving] = normals.reshape(draws, moving.sum(), len(root)) @ root
        factors = np.exp((spread * shocks).cumsum(axis=1))
        samples.append(factors / factors.mean(axis=0))
    axes = {
        "sample": range(1 + replicates),
        "draw": range(1, draws + 1),
        "stage": range(1, len(years) + 1),
        "fuel": statistics.index,
    }
    tables["paths"] = tidy(axes, factor=np.array(samples))
    tables["statistics"] = statistics.reset_index()
    summary = {"source": source, "draws": draws, "replicates": replicates, "stages": len(years)}
    return Result(summary, tables)


def price_matrix(fuels: Result, replicates: bool = False) -> np.ndarray:
    """By draw and fuel: the sample to plan on, or all the replicates one after another."""
    rows = fuels["prices"][(fuels["prices"]["sample"] > 0) == replicates]
    samples = fuels.summary["replicates"] if replicates else 1
    draws = samples * fuels.summary["draws"]
    return rows["price"].to_numpy().reshape(draws, len(fuels["statistics"]))


def _normals(draws: int, count: int, seed: np.random.SeedSequence) -> np.ndarray:
    """Scrambled Halton points, then set to a mean of 0 and a covariance of exactly 1."""
    from scipy.stats import qmc  # slow to import, and only needed here

    if count == 0:
        return np.empty((draws, 0))
    normals = ndtri(qmc.Halton(count, rng=np.random.default_rng(seed)).random(draws))
    normals -= normals.mean(axis=0)
    if draws > count + 1:
        normals = normals @ np.linalg.inv(np.linalg.cholesky(normals.T @ normals / draws)).T
    return normals


def _check_columns(case: Case, table: str) -> None:
    fuels = case["fuels"].index
    if len(unknown := case[table].columns.difference(fuels)):
        problem = "this is not a fuel"
        raise CaseError([case.fault(table, None, n, problem, suggest(n, fuels)) for n in unknown])


def _correlations(case: Case) -> pd.DataFrame:
    _check_columns(case, "fuel_correlations")
    fuels = case["fuels"].index
    given = case["fuel_correlations"].reindex(index=fuels, columns=fuels).astype(float)
    faults = []
    for (row, column), value in given.stack().dropna().items():
        if row == column and value != 1:
            problem = f"a fuel's correlation with itself is 1, not {value:g}"
            faults.append(case.fault("fuel_correlations", row, column, problem, "Write 1."))
        elif row < column and abs(value - given.at[column, row]) > 1e-9:
            across, remedy = given.at[column, row], "Make them equal, or blank one."
            problem = f"the matrix is not symmetric: {value:g} here, and {across:g} across"
            faults.append(case.fault("fuel_correlations", row, column, problem, remedy))
    if faults:
        raise CaseError(faults)
    return given.fillna(given.T).fillna(pd.DataFrame(np.eye(len(fuels)), fuels, fuels))


def _square_root(case: Case, correlation: pd.DataFrame, table: str) -> np.ndarray:
    """Unlike Cholesky's factor, it also exists where two fuels move exactly together."""
    values, vectors = np.linalg.eigh(correlation.to_numpy())
    if values.min(initial=0) < -1e-9:
        involved = ", ".join(correlation.index[np.abs(vectors[:, 0]) > 0.1])
        problem = (
            f"the correlations of {involved} contradict each other: the matrix is not positive "
            f"semidefinite, as its smallest eigenvalue is {values[0]:.3f}"
        )
        remedy = "Weaken them, or estimate them all from the same years."
        raise CaseError([case.fault(table, None, None, problem, remedy)])
    return vectors * np.sqrt(values.clip(min=0)) @ vectors.T


def _log_returns(case: Case, span: tuple[int, int] | None) -> pd.DataFrame:
    """Over the pairs of successive years for which every fuel has a price."""
    _check_columns(case, "fuel_history")
    prices = case["fuel_history"].rename(index=int)
    first, last = span or (prices.index.min(), prices.index.max())
    returns = np.log(prices.reindex(range(first, last + 1))).diff().dropna()
    if len(returns) < FEWEST_RETURNS:
        pairs = f"{len(returns)} pairs of successive years from {first} to {last}"
        problem, remedy = f"only {pairs} have every price", f"Give at least {FEWEST_RETURNS}."
        raise CaseError([case.fault("fuel_history", None, "year", problem, remedy)])
    return returns


def _statistics(
    case: Case, settings: FuelStatistics
) -> tuple[str, pd.DataFrame, dict[str, pd.DataFrame], np.ndarray]:
    """Their source, the figures by fuel, the table `correlations`, and its square root."""
    source = settings.source
    if source == "auto":
        source = "history" if case.has("fuel_history") else "statistics"
    statistics = case["fuels"][["price", "volatility", "drift"]].copy()
    correlation = _correlations(case)
    if source == "history":
        case.require("fuel_history", "fuel_statistics.source is history")
        returns = _log_returns(case, settings.years)
        statistics.loc[returns.columns, "volatility"] = returns.std()
        statistics.loc[returns.columns, "drift"] = returns.mean() + returns.var() / 2
        correlation.loc[returns.columns, returns.columns] = returns.corr().fillna(0.0)
        correlation = correlation.mask(np.eye(len(correlation), dtype=bool), 1.0)
    table = "fuel_history" if source == "history" else "fuel_correlations"
    axes = {"fuel": statistics.index, "other": statistics.index}
    tables = {"correlations": tidy(axes, correlation=correlation.to_numpy())}
    return source, statistics, tables, _square_root(case, correlation, table)
