"""A component from outside the package: a boiler that meets a demand for heat through a store."""

import pandas as pd
import pyomo.environ as pyo

from gridwright.case.schema import Table, amount, text
from gridwright.checks.books import Level
from gridwright.operation.component import Component
from gridwright.operation.ledger import SUPPLY
from gridwright.operation.levels import State, add_level
from gridwright.operation.sizes import FIXED

KIND = "heat store"


class HeatStore(Component):
    name = "heat"
    table = Table(
        "heat_stores",
        "Electric boilers with a store of heat.",
        (
            text("heat_store", "Name", required=True),
            text("bus", "Where it draws power", required=True, refers_to="buses"),
            amount("boiler_mw", "The most that it draws", "MW", required=True),
            amount("size_mwh", "Of its store", "MWh", required=True),
            amount("heat_mw", "Its demand for heat, times the profile `cold`", "MW", required=True),
        ),
        key=("heat_store",),
        only=("expansion",),
    )

    @property
    def stores(self):
        table = self.setup.case["heat_stores"]
        return list(table.assign(place=self.setup.places.of("heat_stores")).itertuples())

    def inputs(self, year):
        return {"cold": year.profile("cold")}

    def states(self):
        return [State(KIND, store.Index, {FIXED: store.size_mwh}) for store in self.stores]

    def build(self, block, time, ledger, given):
        """stored = stored before + drawn − heat + gas, where gas costs 1,000 a MWh."""
        index = range(len(self.stores)), time.steps
        block.drawn, block.stored, block.gas = (pyo.Var(*index, bounds=(0, None)) for _ in range(3))
        block.balance = pyo.ConstraintList()
        for s, store in enumerate(self.stores):
            key = KIND, store.Index
            stored = ledger.levels[key] = [block.stored[s, t] for t in time.steps]
            before = add_level(block.balance, time, stored, store.size_mwh, given.ends.get(key))
            for t, cold in enumerate(given.inputs["cold"]):
                drawn, gas = block.drawn[s, t], block.gas[s, t]
                drawn.setub(store.boiler_mw)
                gain = drawn + gas - store.heat_mw * cold
                block.balance.add(stored[t] == before[t] + time.step_h * gain)
                ledger.account(SUPPLY, store.Index, store.place)[t].append(-1 * drawn)
                ledger.account("cost", store.Index, store.place)[t].append(1000 * gas)

    def tables(self, solved):
        b, names = solved.block, [store.Index for store in self.stores]
        columns = {"drawn_mw": b.drawn, "gas_mw": b.gas, "stored_mwh": b.stored}
        values = {name: solved.read(variable) for name, variable in columns.items()}
        return {"heat": solved.table("heat_store", names, **values)}


def check(books):
    stores = books.case["heat_stores"]
    drawn, gas, stored = (
        books.steps.read("heat", "heat_store", column, stores.index)
        for column in ("drawn_mw", "gas_mw", "stored_mwh")
    )
    heat = pd.DataFrame(
        {s: books.given.profiles["cold"] * mw for s, mw in stores["heat_mw"].items()}
    )
    books.checks.equal("heat balance", stored, books.before(KIND, stored) + drawn + gas - heat)
    books.checks.at_most("boiler size", drawn, stores["boiler_mw"])
    books.checks.at_most("heat store size", stored, stores["size_mwh"])
    books.enter(stores["bus"], -drawn)
    books.count("operating_cost", 1000 * gas)
    for name, size in stores["size_mwh"].items():
        books.levels[KIND, name] = Level(stored[name], size, retention=1.0, spills=False)
