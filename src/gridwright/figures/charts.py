"""The figure style, the shapes that several analyses draw, and saving as PNG and PDF."""

import logging
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gridwright.common.errors import GridwrightError
from gridwright.common.files import whole, write_json
from gridwright.figures import colours, fonts
from gridwright.figures.files import write_figures
from gridwright.figures.settings import FigureSettings

WIDTH_IN = 8.0
_STYLE: Any = {
    "text.parse_math": False,  # users' names may hold dollar signs
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=colours.SERIES),
    "grid.color": "#e5e5e5",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "pdf.fonttype": 42,
}


@dataclass
class Chart:
    name: str  # of its files: never a user's text
    caption: str  # what it shows, in a sentence or two
    figure: Figure


def panels(
    count: int = 1, *, columns: int = 3, height_in: float = 3.4, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of the report's width with `count` panels; `height_in` is that of one row."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH_IN, height_in * rows + 0.5), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for spare in axes[count:]:
        spare.remove()
    for panel in axes[:count]:
        panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    return figure, axes[:count]


def stacked_bars(axes: Axes, amounts: pd.DataFrame, *, width: float = 0.7) -> None:
    """A bar for each row, stacked by its columns, which are technologies."""
    up, down = np.zeros(len(amounts)), np.zeros(len(amounts))
    numbered = pd.api.types.is_numeric_dtype(amounts.index)
    places = amounts.index if numbered else np.arange(len(amounts))
    for technology, column in amounts.fillna(0.0).items():
        values, name = column.to_numpy(), str(technology)
        base = np.where(values >= 0, up, down)
        axes.bar(places, values, width, base, color=colours.colour(name), label=label(name))
        up, down = up + values.clip(min=0), down + values.clip(max=0)
    for bar in axes.patches:  # only zero may hold the axis back, not the foot of a stacked bar
        bar.sticky_edges.y[:] = [0]
    if not numbered:
        category_ticks(axes, list(amounts.index))


def category_ticks(axes: Axes, names: Sequence[object]) -> None:
    """Names along the x axis, slanted if they would collide."""
    texts = [label(name, 22) for name in names]
    across = axes.get_gridspec().ncols  # type: ignore[union-attr]
    crowded = max(map(len, texts), default=0) * len(texts) * across > 70
    slant: Any = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(range(len(texts)), texts, **slant)


def whole_ticks(axes: Axes) -> None:
    """Whole numbers along the x axis, for years and rounds."""
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], nbins="auto"))


def legend(figure: Figure) -> None:
    """One legend under all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
    if entries:
        across = max(1, min(len(entries), 100 // (max(map(len, entries)) + 8)))
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=across)


def label(name: object, most: int = 40) -> str:
    """A user's name, cut to fit. Matplotlib would hide one that starts with an underscore."""
    text = " ".join(str(name).split())
    text = text if len(text) <= most else text[: most - 1] + "…"
    return f" {text}" if text.startswith("_") else text


def save_charts(
    draw: Callable[[], Iterable[Chart]],
    folder: Path | str,
    settings: FigureSettings,
    processes: int = 1,
) -> None:
    """Call `draw` under the style, and write each chart with an index of captions."""
    for technology, value in settings.colours.items():
        if not is_color_like(value):
            raise GridwrightError(
                f"figures.colours.{technology}: '{value}' is not a colour. Write it like '#1b7837'."
            )
    colours.chosen.set(settings.colours)
    # A fallback font has no bold face, and a missing character is told of once, in the caption.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with mpl.rc_context(_STYLE), warnings.catch_warnings(), whole(folder) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        draft.mkdir()
        charts = list(draw())
        for chart in charts:
            if missing := fonts.use_installed_fonts(chart.figure):
                chart.caption += f" {fonts.advice(missing)}"
                logging.getLogger("gridwright").warning("Warning: %s", fonts.advice(missing))
        write_figures({draft / c.name: c.figure for c in charts}, settings.dpi, processes)
        write_json(draft / "captions.json", {chart.name: chart.caption for chart in charts})
