"""The hours of the full year as tables, in 32-bit floats."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.prices import SHORT_MW
from gridwright.expansion.evaluation.year_ledger import YearLedger
from gridwright.expansion.problem.assets import TABLE_OF


def kept_hours(ledger: YearLedger, by_plant: bool) -> dict[str, pd.DataFrame]:
    """`series_dispatch` (net of what is drawn), `series_zones` and `series_flows`."""
    system, places = ledger.system, ledger.system.setup.places
    case, time, zone_of = system.case, system.hours["time"], places.zone.to_dict()
    technology = {k: case[t].get("technology", pd.Series()).to_dict() for k, t in TABLE_OF.items()}
    assets = list(ledger.owners.assets.itertuples(index=False, name=None))
    starts = places.of("lines", "from_bus").to_dict()
    output, sent, arriving = (
        defaultdict[tuple, np.ndarray](lambda: 0.0 * ledger.weight) for _ in range(3)
    )
    for account, mw in ledger.supply.items():
        for row, share in zip(*ledger.owners.of(account), strict=True):
            kind, name = assets[row]
            if kind != "line":
                group = zone_of[account.place], technology.get(kind, {}).get(name, kind)
                output[(*group, kind, name) if by_plant else group] += share * mw
            elif account.place == starts[name]:
                sent[name,] -= share * mw
            else:
                arriving[name,] += share * mw
    (within, price), lacking = ledger.by_zone(), ledger.not_supplied()
    lacking *= np.abs(lacking) > SHORT_MW
    labels = ["zone", "technology", *["kind", "name"] * by_plant]
    zones = _table(
        time,
        ["zone"],
        [(zone,) for zone in case.zones],
        demand_mw=(places.demand_mw(ledger.year) @ within).T,
        unserved_mw=(lacking.clip(min=0) @ within).T,
        spilled_mw=((-lacking).clip(min=0) @ within).T,
        price=price.T,
    )
    flags = ledger.is_penalty(price, held=True)
    return {
        "series_dispatch": _table(time, labels, list(output), output_mw=list(output.values())),
        "series_zones": zones.assign(price_is_penalty=flags.T.ravel()),
        "series_flows": _table(
            time,
            ["line"],
            list(sent),
            flow_mw=list(sent.values()),
            arriving_mw=[arriving[line] for line in sent],
        ),
    }


def _table(
    time: pd.Series, labels: list[str], keys: list[tuple], **columns: object
) -> pd.DataFrame:
    """A row for each key and hour, from arrays of that shape."""
    key, hour = np.divmod(np.arange(len(keys) * len(time)), len(time))
    table = pd.DataFrame(keys, columns=labels, dtype="str").take(key).reset_index(drop=True)
    table.insert(0, "time", time.array.take(hour))
    return table.assign(**{c: np.asarray(x, np.float32).ravel() + 0 for c, x in columns.items()})
