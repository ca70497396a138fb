"""What each part of the system adds to the constraints and the cost that they all share."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

ByStep = dict[int, list[Any]]

# The quantities. All are for an hour: MW, tonnes, units of fuel or money.
SUPPLY = "supply"  # into a place's balance; what is drawn from it is negative
DEMAND, GENERATION, EMISSIONS, COST = "demand", "generation", "emissions", "cost"
FIRM = "firm"  # what counts towards the reserve margin
FUEL = "fuel"  # its place is where the fuel is bought
UNSERVED, RESERVE_SHORTFALL, LEVEL_MISSED = "unserved", "reserve shortfall", "level missed"
LIMIT_MISSED = "hourly limit missed"
# These are kept only for assets that a limit names. A flow is from the line's `from_bus`.
ONLINE, NET_DISCHARGE, FLOW, IMPORT = "online", "net discharge", "flow", "import"
WANTED = "wanted"  # by a load: what it draws, and what it goes without
RESERVE = "reserve"  # its place is the product
HEADROOM = "headroom"  # of assets that hold reserve as one; its place is their products
MUST_RUN_MISSED = "must-run missed"


class Offer(NamedTuple):
    """What an asset could hold in reserve. Lists are by step."""

    table: str  # generators or storage
    name: str
    up_mw: Sequence[Any]
    down_mw: Sequence[Any]
    up_mwh: Sequence[Any] = ()  # of a store or dam: the energy that it could deliver
    down_mwh: Sequence[Any] = ()  # and take
    idle_mw: Sequence[Any] = ()  # of units that are off
    unit: Any = None  # a committed `Unit`, of which so many are
    online: Sequence[Any] = ()
    standing: Any = 0


class Ledger:
    """Pyomo terms by quantity, asset, place and step. Merged assets go by their first name."""

    def __init__(self) -> None:
        self._accounts: dict[str, dict[Any, dict[Any, ByStep]]] = defaultdict(dict)
        self.levels: dict[Hashable, list[Any]] = {}  # by `State.key`: MWh at the end of each step
        self.level_weights: dict[Hashable, float] = {}  # where a missed MWh counts more than once
        # Lossy flows by step, with where they start and end. None may be part of a loop.
        self.arcs: list[tuple[Hashable, Hashable, list[Any]]] = []
        self.offers: list[Offer] = []  # kept only where there are reserve products

    def account(self, quantity: str, asset: Hashable, place: Hashable) -> ByStep:
        """The lists to add terms to."""
        assets = self._accounts[quantity].setdefault(place, {})
        return assets.get(asset) or assets.setdefault(asset, defaultdict(list))

    def generate(self, plant: Any, asset: Hashable, t: int, *mw: Any) -> None:
        """`plant` has a `place`, and emits `co2_t_per_mwh`."""
        for quantity in (SUPPLY, GENERATION):
            self.account(quantity, asset, plant.place)[t] += mw
        if rate := plant.co2_t_per_mwh:
            self.account(EMISSIONS, asset, plant.place)[t] += (rate * term for term in mw)

    def by_asset(self, quantity: str, place: Hashable) -> dict[Any, ByStep]:
        return self._accounts[quantity].get(place, {})

    def places(self, quantity: str) -> list[Any]:
        return list(self._accounts[quantity])

    def terms(
        self, quantity: str, places: Iterable | None = None, assets: Container | None = None
    ) -> ByStep:
        """Of these places and assets together; by default of all."""
        accounts, merged = self._accounts[quantity], defaultdict[int, list](list)
        for place in accounts if places is None else places:
            for asset, by_step in accounts.get(place, {}).items():
                for t, terms in by_step.items() if assets is None or asset in assets else ():
                    merged[t] += terms
        return merged


def limit(rows: Any, variable: Any, most: Any) -> None:
    """variable ≤ most: a bound if that is a number, else a row."""
    if isinstance(most, int | float):
        variable.setub(most)
    else:
        rows.add(variable - most <= 0)
