"""The figure of a decomposition's bounds closing in."""

import numpy as np
import pandas as pd

from gridwright.figures.charts import Chart, label, legend, panels, whole_ticks


def convergence_chart(bounds: pd.DataFrame, by: str) -> Chart:
    """`bounds` has `round`, `upper_bound`, `lower_bound` and the column `by`, a panel for each."""
    groups = bounds.groupby(by, sort=False)
    figure, axes = panels(groups.ngroups, height_in=2.6, sharey=True)
    for panel, (name, rounds) in zip(axes, groups, strict=True):
        final = abs(rounds["upper_bound"].iloc[-1]) or 1.0
        for column, words in (("upper_bound", "best cost found"), ("lower_bound", "lower bound")):
            distance = 100 * (rounds[column].replace([np.inf, -np.inf], np.nan) / final - 1)
            panel.plot(rounds["round"], distance, marker=".", label=words)
        panel.set(title=label(name), xlabel="Round", ylim=(-5, 5))
        whole_ticks(panel)
    figure.supylabel("From the final cost (%)", fontsize=10)
    legend(figure)
    return Chart("convergence", "The decomposition's bounds closing in, round by round.", figure)
