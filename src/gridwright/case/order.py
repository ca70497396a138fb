"""A case sorted by name, so that the order of rows cannot sway a solver's choice among equals."""

from dataclasses import replace

import numpy as np

from gridwright.case.case import Case

_NAMED = ("buses", "generators", "storage", "lines")
_OF_EXPANSION = ("reserves", "loads", "markets")


def in_name_order(case: Case) -> Case:
    """Faults still point to each row's place in its file."""
    ordered = {name: case[name].sort_index() for name in _NAMED}
    ordered |= {name: case[name].sort_index() for name in filter(case.has, _OF_EXPANSION)}
    ordered["cost_curves"] = case["cost_curves"].sort_values(list(case["cost_curves"]))
    # Fuels with uncertain prices come first, since the first get the most even draws.
    fuels = case["fuels"].sort_index()
    is_certain = fuels.get("volatility", 0 * fuels["price"]) == 0
    ordered["fuels"] = fuels.iloc[np.argsort(is_certain, kind="stable")]
    origins = {
        name: [case.origins[name][at] for at in case[name].index.get_indexer(table.index)]
        for name, table in ordered.items()
        if case.origins.get(name)
    }
    return replace(case, tables=case.tables | ordered, origins=case.origins | origins)
