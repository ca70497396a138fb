"""The manual's example component, and a case for it."""

import re

from gridwright.common.files import WORKFLOW
from tests.helpers import YEAR

PAGE = (WORKFLOW / "docs/extend.md").read_text(encoding="utf-8")
HEAT_STORE, HEAT_STORES = (
    re.search(rf"```{x}\n(.*?)```", PAGE, re.S)[1] for x in ("python", "csv")
)
UNCHECKED = HEAT_STORE.partition("def check")[0]

# Two days. The sun shines in the first, and heat is wanted in the second. The store holds 600 of
# its 960 MWh, which take 25 MW of sun at 10,000 a MW. A gas plant makes the rest, and meets 10 MW.
HEAT_COST = (25 + 10) * 10_000 + (360 + 240) * 50 * YEAR / 48
HEATED = {
    "buses": "bus,demand_mw\ntown,10\n",
    "generators": (
        "generator,bus,status,capacity_mw,marginal_cost,annual_cost_per_kw,profile\n"
        "sun,town,expandable,0,0,10,sun\n"
        "gas,town,existing,100,50,,\n"
    ),
    "availability": "time,sun,cold\n"
    + "".join(f"{h},{1 - h // 24},{h // 24}\n" for h in range(48)),
    "heat_stores": HEAT_STORES,
}
BOTH_DAYS = {
    "periods": [{"start": 0, "hours": 24}, {"start": 24, "hours": 24}],
    "link_periods": True,
}
