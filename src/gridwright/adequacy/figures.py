"""The figures of an adequacy study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.figures.charts import Chart, category_ticks, legend, panels
from gridwright.figures.colours import series_colour
from gridwright.figures.shortfall import shortfall_chart
from gridwright.results.result import Result

MOST_BARS = 30
STANDARD_ERRORS = 1.96  # either side, for 95%


def draw(result: Result, currency: str) -> Iterator[Chart]:
    if result.summary["lolh"] > 0:
        yield shortfall_chart(result["by_month_and_hour"].rename(columns={"eue_mwh": "value"}))
        yield _events(result["events"])
        yield _convergence(result["convergence"])
    else:
        yield _bound(result.summary)
    credits = {n: c for n, c in result.summary["credits"].items() if c["elcc_mw"] is not None}
    if credits:
        yield _credits(pd.DataFrame(credits).T.astype(float).nlargest(MOST_BARS, "elcc_share"))


def _convergence(running: pd.DataFrame) -> Chart:
    figure, axes = panels(2, height_in=2.8)
    titles = {"lolh": "LOLH (hours short a year)", "eue_mwh": "Unserved energy, EUE (MWh a year)"}
    for panel, (name, title) in zip(axes, titles.items(), strict=True):
        years, mean = running["years"], running[name]
        reach = STANDARD_ERRORS * running[f"{name}_error"]
        band = (years, (mean - reach).clip(lower=0), mean + reach)
        shade = panel.fill_between if len(running) > 1 else panel.vlines
        width = 0 if len(running) > 1 else 8
        shade(*band, color=series_colour(0), alpha=0.25, linewidth=width, label="95% interval")
        panel.plot(years, mean, marker="." if len(running) < 30 else "", label="estimate")
        panel.set(title=title, xlabel="Years sampled", xlim=(0, 1.05 * years.max()))
        panel.locator_params(axis="x", nbins=4)
        panel.xaxis.set_major_formatter("{x:,.10g}")
    legend(figure)
    return Chart("convergence", "The estimates as more years were sampled.", figure)


def _events(events: pd.DataFrame) -> Chart:
    figure, axes = panels(2, height_in=2.8, sharey=True)
    sizes = (("length", "h", "Length (h)"), ("depth", "mw", "Largest shortfall (MW)"))
    for panel, (size, unit, words) in zip(axes, sizes, strict=True):
        classes = events.groupby([f"{size}_over_{unit}", f"{size}_up_to_{unit}"])["events"].sum()
        panel.bar(range(len(classes)), classes, 0.7)
        category_ticks(panel, [_span(a, b, integer=size == "length") for a, b in classes.index])
        panel.set_xlabel(words)
    axes[0].set_ylabel("Events a year")
    return Chart("events", "Runs of short hours, by how long and how deep they are.", figure)


def _span(over: float, up_to: float, integer: bool) -> str:
    if np.isinf(up_to):
        return f"over {over:,.0f}"
    first = over + integer
    return f"{up_to:,.0f}" if first == up_to else f"{first:,.0f}–{up_to:,.0f}"


def _bound(summary: dict[str, Any]) -> Chart:
    figure, (axes,) = panels(height_in=2.6)
    years = np.geomspace(1, summary["years"], 60)
    clear = (1 - summary["short_year_share_upper_bound"]) ** (summary["years"] / years)
    axes.plot(years, 100 * (1 - clear))
    axes.set(xscale="log", xlabel="Years sampled", ylabel="Years with a shortfall, at most (%)")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.xaxis.set_minor_formatter("")
    axes.set_ylim(-2, 100)
    caption = "No shortfall was seen. This is the 95% upper bound as more years were sampled."
    return Chart("convergence", caption, figure)


def _credits(credits: pd.DataFrame) -> Chart:
    figure, (axes,) = panels(height_in=2.8)
    reach = 100 * STANDARD_ERRORS * credits["elcc_mw_error"] / credits["capacity_mw"]
    axes.bar(range(len(credits)), 100 * credits["elcc_share"], 0.6, yerr=reach, capsize=3)
    category_ticks(axes, list(credits.index))
    axes.set(ylabel="Credit (% of capacity)", xlim=(-1, len(credits)))
    caption = "Effective load-carrying capability (ELCC), with its 95% interval."
    return Chart("credits", caption, figure)
