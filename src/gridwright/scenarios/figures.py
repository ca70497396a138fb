"""Figures of the hydrology classes, the fuel price draws and the periods."""

import calendar
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib import colormaps

from gridwright.figures.charts import Chart, category_ticks, label, legend, panels


def hydrology_chart(classes: pd.DataFrame, means: pd.DataFrame, seasons: pd.DataFrame) -> Chart:
    figure, axes = panels(3 if len(seasons) else 2, height_in=2.8)
    place = np.arange(len(classes))
    axes[0].bar(place, 100 * classes["probability"], color="#999999")
    for profile, rows in means.groupby("profile", sort=False):
        axes[1].plot(place, 100 * rows["capacity_factor"], marker="o", label=label(profile))
    for panel, unit in zip(axes, ("Probability (%)", "Mean capacity factor (%)"), strict=False):
        category_ticks(panel, list(classes["class"]))
        panel.set(xlabel="Hydrology class", ylabel=unit, ylim=(0, None))
    if len(seasons):
        profile = seasons["profile"].iloc[0]
        shapes = seasons[seasons["profile"] == profile].groupby("class", sort=False)
        for shade, (_, rows) in zip(np.linspace(0.3, 1, shapes.ngroups), shapes, strict=True):
            blue = colormaps["Blues"](shade)
            axes[2].plot(rows["month"], 100 * rows["capacity_factor"], color=blue)
        axes[2].set_xticks(range(1, 13, 3), calendar.month_abbr[1::3])
        axes[2].set_xlabel("Month (darker is wetter)")
        axes[2].set(ylabel=f"{label(profile, 20)} (%)", ylim=(0, None))
    legend(figure)
    return Chart("hydrology", "The hydrology classes: how likely each is, and its water.", figure)


def fuel_price_chart(prices: pd.DataFrame, currency: str) -> Chart:
    """`prices` has a column for each fuel whose price varies."""
    pairs = list(combinations(prices.columns, 2))[:6]
    figure, axes = panels(max(len(pairs), 1), height_in=2.5)
    if not pairs:
        axes[0].hist(prices.iloc[:, 0], bins=20)
        axes[0].set(xlabel=f"{label(prices.columns[0])} ({currency} a unit)", ylabel="Draws")
    for panel, (across, up) in zip(axes, pairs, strict=False):
        panel.plot(prices[across], prices[up], ".", alpha=0.6, rasterized=len(prices) > 2000)
        panel.set_xlabel(f"{label(across, 18)} ({currency} a unit)")
        panel.set_ylabel(f"{label(up, 18)} ({currency} a unit)")
    return Chart("fuel_prices", "The fuel prices drawn for the target year.", figure)


def period_fit_chart(fit: pd.DataFrame) -> Chart:
    curves = fit.groupby("series", sort=False)
    figure, axes = panels(curves.ngroups, height_in=2.3)
    for panel, (name, curve) in zip(axes, curves, strict=True):
        share = 100 * curve["share_of_hours"]
        panel.plot(share, curve["whole_series"], color="#999999", linewidth=3, label="full year")
        panel.plot(share, curve["periods"], label="representative periods")
        panel.set(title=label(name, 26), xlabel="Share of hours (%)")
        panel.set_ylabel("MW" if name == "demand" else "Share of capacity")
    legend(figure)
    caption = (
        "Duration curves of the representative periods against the full year. Where they part, "
        "the study does not see those hours."
    )
    return Chart("period_fit", caption, figure)
