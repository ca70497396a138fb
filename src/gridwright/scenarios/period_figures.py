"""How well the representative periods match the whole series."""

import pandas as pd

from gridwright.figures.charts import Chart, label, legend, panels


def period_fit_chart(fit: pd.DataFrame) -> Chart:
    curves = fit.groupby("series", sort=False)
    figure, axes = panels(curves.ngroups, height_in=2.3)
    for panel, (name, curve) in zip(axes, curves, strict=True):
        share = 100 * curve["share_of_hours"]
        panel.plot(share, curve["whole_series"], color="#999999", linewidth=3, label="whole series")
        panel.plot(share, curve["periods"], label="representative periods")
        panel.set(title=label(name, 26), xlabel="Share of hours (%)")
        panel.set_ylabel("MW" if name == "demand" else "Share of capacity")
    legend(figure)
    caption = (
        "Duration curves of the representative periods against the whole series. Where they part, "
        "the study does not see those hours."
    )
    return Chart("period_fit", caption, figure)
