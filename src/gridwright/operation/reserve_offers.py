"""What each asset holds of each reserve product, within its headroom, ramp and energy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.ledger import HEADROOM, RESERVE, Ledger, Offer, limit
from gridwright.operation.time import TimeAxis


class Product(NamedTuple):
    name: str
    up: bool
    givers: frozenset[tuple[str, str]]  # by table and name
    within_h: float = np.inf
    duration_h: float = 1.0
    spinning: bool = True


def add_provision(
    b: Any, time: TimeAxis, ledger: Ledger, products: Sequence[Product], may_pool: Any
) -> None:
    """Enters each product's RESERVE. Assets whose only limit is their headroom hold the same
    products as one, which is exact, where `may_pool` lists them."""
    b.held, b.provision, b.holdings = pyo.VarList(bounds=(0, None)), pyo.ConstraintList(), []
    for up in (True, False):
        pools: dict[tuple[Product, ...], list[Offer]] = {}
        for offer in ledger.offers:
            key = offer.table, offer.name
            gives = tuple(x for x in products if x.up == up and key in x.givers)
            plain = not offer.up_mwh and all(
                _reach(offer, x) is None and not _counts_idle(offer, x) for x in gives
            )
            if gives and plain and key in may_pool:
                pools.setdefault(gives, []).append(offer)
            elif gives:
                _hold(b, time, ledger, offer, gives)
        for gives, offers in pools.items():
            for x in offers:  # through the ledger, so that each is paid for its own
                account = ledger.account(HEADROOM, (x.table, x.name), gives)
                for t, mw in enumerate(x.up_mw if up else x.down_mw):
                    account[t].append(mw)
            pooled = ledger.terms(HEADROOM, [gives])
            room = [pyo.quicksum(pooled[t]) for t in time.steps]
            _hold(b, time, ledger, Offer("pool", offers[0].name, room, room), gives)


def _counts_idle(offer: Offer, product: Product) -> bool:
    return product.up and not product.spinning and bool(offer.idle_mw)


def _reach(offer: Offer, product: Product) -> float | None:
    """The MW that one unit can ramp in time, if that can be a limit."""
    if (unit := offer.unit) is None:
        return None
    mw = np.inf if np.isinf(product.within_h) else unit.ramp_mw * product.within_h
    return mw if mw < (unit.capacity_mw if _counts_idle(offer, product) else unit.span_mw) else None


def _hold(
    b: Any, time: TimeAxis, ledger: Ledger, offer: Offer, products: Sequence[Product]
) -> None:
    """Σ spinning products ≤ headroom; Σ all ≤ headroom + idle capacity; Σ duration × held ≤ energy;
    and each ≤ what the units can ramp in its time."""
    held, up = {x: [b.held.add() for _ in time.steps] for x in products}, products[0].up
    room, energy = (offer.up_mw, offer.up_mwh) if up else (offer.down_mw, offer.down_mwh)
    spinning = [x for x in products if not _counts_idle(offer, x)]
    for t in time.steps:
        if spinning:
            b.provision.add(sum(held[x][t] for x in spinning) - room[t] <= 0)
        if len(spinning) < len(products):
            b.provision.add(sum(mw[t] for mw in held.values()) - room[t] - offer.idle_mw[t] <= 0)
        if energy and any(x.duration_h for x in products):
            b.provision.add(sum(x.duration_h * mw[t] for x, mw in held.items()) - energy[t] <= 0)
    for product, by_step in held.items():
        b.holdings.append((product.name, offer.table, offer.name, by_step))
        account, reach = (
            ledger.account(RESERVE, (offer.table, offer.name), product.name),
            _reach(offer, product),
        )
        for t, mw in enumerate(by_step):
            account[t].append(mw)
            if reach is not None:
                units = offer.online[t] if product in spinning else offer.standing
                limit(b.provision, mw, reach * units)
