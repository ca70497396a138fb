"""Seeded random PyPSA networks, drawn over every attribute that the importer carries over."""

from itertools import count

import numpy as np
import pandas as pd
import pypsa

STEPS, PEAK_STEPS = 12, 3
BUSES = ["01", "NA", "1.10", "d"]


class Draw:
    """PyPSA starts from a given state, where Gridwright runs a cycle. So a network with unit
    commitment or ramps begins and ends at a peak that needs all such plant: the two then agree."""

    def __init__(self, seed):
        self.rng, self.n = np.random.default_rng(seed), pypsa.Network()
        self.staged, self.committed = seed % 4 == 1, seed % 4 == 2
        self.meshed, self.has_storage = self.chance(), self.chance(0.8)
        self._snapshots()
        self._loads()
        self._generators()
        self._links()
        if self.committed:
            self._units()
        if self.meshed:
            self._lines()
        if self.has_storage:
            self._storage_units()
            self._stores()
        self._emission_limits()
        self._hourly_attributes()

    def chance(self, share=0.5):
        return bool(self.rng.random() < share)

    def between(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def some(self, **attributes):
        return {name: value for name, value in attributes.items() if self.chance()}

    def series(self, low, high):
        return np.tile(self.rng.uniform(low, high, STEPS).round(3), max(len(self.n.periods), 1))

    def dates(self):
        built = self.one_of(2020, 2030, 2035, 2040)
        return {"build_year": built, "lifetime": self.one_of(15, 40)} if self.chance() else {}

    def extendable(self, per_year, size="p_nom", least=None):
        cost, years = per_year * self.between(0.5, 1.5), self.years
        terms = {"capital_cost": 0.8 * cost * years, "fom_cost": 0.2 * cost * years}
        terms |= self.dates()
        if self.chance(0.3):
            terms |= {"overnight_cost": 8 * cost, "discount_rate": self.one_of(0, 0.07)}
            terms.setdefault("lifetime", 3000)
        if least and self.chance():
            terms |= {f"{size}_min": least, size: self.one_of(0, least)}
        return {f"{size}_extendable": True, **terms}

    def _snapshots(self):
        n = self.n
        self.step_h = 1 if self.committed else self.one_of(1, 1, 3)
        n.set_snapshots(pd.date_range("2030-01-01", periods=STEPS, freq=f"{self.step_h}h"))
        days = np.repeat(self.one_of([300, 65], [self.between(1, 9), 20.5]), STEPS // 2)
        weights = self.one_of(1, 7.5, days, self.series(1, 9))
        self.unweighted = self.committed and self.chance()  # PyPSA never weights a start
        n.snapshot_weightings["stores"] = self.step_h
        for kind in ("objective", "generators"):
            n.snapshot_weightings[kind] = 1.0 if self.unweighted else self.step_h * weights
        self.years = n.snapshot_weightings["objective"].sum() / 8760
        if self.staged:
            n.investment_periods, rate = [2030, 2040], self.one_of(0, 0.05)
            worth = (1 + rate) ** -np.arange(20.0).reshape(2, 10)
            n.investment_period_weightings["years"] = 10
            n.investment_period_weightings["objective"] = worth.sum(axis=1)

    def _loads(self):
        self.n.add("Bus", BUSES, v_nom=[380, 380, 380, 110])
        for bus in BUSES:
            load, sign = self.series(30, 130), self.one_of(-1, -1, -2)
            load[STEPS:] *= self.between(1, 1.4)
            if self.committed and bus == "d":
                load[:PEAK_STEPS] = load[-PEAK_STEPS:] = 1500
            self.n.add("Load", bus, bus=bus, p_set=load / -sign, sign=sign)
            price = 900 if self.committed and bus == "d" else self.between(200, 300)
            self.n.add("Generator", f"oil {bus}", bus=bus, p_nom=2000, marginal_cost=price)
        self.n.add(
            "Load",
            "flat",
            bus="NA",
            p_set=self.between(0, 30),
            active=self.chance() and not self.staged,
        )

    def _generators(self):
        self.n.add("Carrier", "gas", co2_emissions=0.2)
        self.n.add("Generator", "idle", bus="01", p_nom=99, active=False)
        sun = self.series(-1, 1).clip(0)
        self.n.add("Generator", "sun", bus="01", p_max_pu=sun, **self.extendable(6e4, least=30))
        wind = {"p_max_pu": self.series(0, 1.1), "p_nom_max": 280} | self.some(p_nom_mod=35)
        self.n.add("Generator", "wind", bus="NA", **wind, **self.extendable(2e5, least=40))
        gas = {"carrier": "gas", "efficiency": self.between(0.3, 0.6), "marginal_cost": 90}
        gas |= self.some(p_max_pu=0.9, sign=0.5, p_nom_mod=25)
        self.n.add("Generator", "gas", bus="1.10", **gas, **self.extendable(8e4, least=20))
        curve = {0: 0, 0.4: 30, 1: self.between(60, 150)}
        coal = {"p_nom": 80, "marginal_cost": self.one_of(40, curve)} | self.some(p_max_pu=0.8)
        self.n.add("Generator", "coal", bus="NA", **coal, **self.dates())
        limit = {} if self.staged else self.some(e_sum_max=9e4 * self.years)
        self.n.add("Generator", "wood", bus="d", p_nom=30, marginal_cost=5, **limit)

    def _units(self):
        plain = {"bus": "d", "committable": True, "up_time_before": PEAK_STEPS}
        for name in ("steam", "modules", "new modules"):
            unit = {"marginal_cost": self.between(20, 60), "p_min_pu": self.between(0.4, 0.7)}
            unit |= self.some(stand_by_cost=200, p_max_pu=0.9, min_up_time=self.one_of(2, 3))
            if self.unweighted:
                unit |= self.some(start_up_cost=900, shut_down_cost=400)
            if name == "steam":
                unit |= {"p_nom": 120} | self.some(min_down_time=3)
                if self.chance():
                    unit |= {"ramp_limit_up": 0.35, "ramp_limit_down": 0.35}
                    unit |= {"ramp_limit_start_up": 0.7, "ramp_limit_shut_down": 0.7}
            elif name == "modules":
                unit |= {"p_nom": 150, "p_nom_mod": 50}
            else:  # PyPSA has just one module running before the first snapshot
                unit |= {"p_nom_mod": 40, "p_nom_max": 130, **self.extendable(3e5)}
            if name != "steam":
                unit |= {"start_up_cost": 0, "shut_down_cost": 0, "min_up_time": 0}
            self.n.add("Generator", name, **plain, **unit)
        ramps = dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), 0.4)
        self.n.add("Generator", "slow", bus="d", p_nom=40, marginal_cost=70, **ramps)

    def _links(self):
        one_way = {"p_nom": self.between(10, 40), **self.some(p_max_pu=0.8), **self.dates()}
        self.n.add("Link", "one way", bus0="01", bus1="d", efficiency=0.95, **one_way)
        self.n.add("Link", "uneven", bus0="NA", bus1="d", p_nom=30, p_min_pu=-0.3)
        new = self.one_of({"efficiency": 0.97}, {"p_min_pu": -1}) | self.extendable(3e4, least=10)
        self.n.add("Link", "new", bus0="01", bus1="1.10", p_nom_max=90, **new)
        self.n.add("Link", "both ways", bus0="NA", bus1="1.10", p_nom=60, p_min_pu=-1)

    def _lines(self):
        typed = {"type": "Al/St 240/40 4-bundle 380.0", "x": 999, "length": self.between(50, 300)}
        circuits = self.some(num_parallel=self.one_of(2, 3))
        self.n.add("Line", "ab", bus0="01", bus1="NA", s_nom=70, **typed, **circuits)
        rated = {"s_nom": 90, "x": self.between(20, 80)} | self.some(s_max_pu=0.7, num_parallel=2)
        self.n.add("Line", "bc", bus0="NA", bus1="1.10", **rated, **self.dates())
        size = self.one_of({"s_nom": 50}, self.extendable(2e4, "s_nom", 20) | {"build_year": 0})
        size |= {"lifetime": 3000}
        self.n.add("Line", "ca", bus0="1.10", bus1="01", x=self.between(20, 80), **size)
        typed = {"type": "160 MVA 380/110 kV"} | self.some(tap_position=3, num_parallel=2)
        self.n.add("Transformer", "cd", bus0="1.10", bus1="d", **typed)
        taps = self.some(phase_shift=1, tap_ratio=1.05, s_max_pu=0.9)
        self.n.add("Transformer", "bd", bus0="NA", bus1="d", x=0.1, s_nom=60, **taps)

    def _storage_units(self):
        def unit(name, bus, **attributes):
            attributes |= self.some(
                efficiency_store=self.between(0.8, 1), efficiency_dispatch=self.between(0.8, 1)
            )
            attributes |= self.some(standing_loss=0.02 * (self.step_h == 1))
            cyclic = {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": True}
            self.n.add("StorageUnit", name, bus=bus, **cyclic, **attributes)

        def hours(usual):
            return self.one_of(usual, usual, np.inf)

        unit("battery", "01", max_hours=3, marginal_cost=1, **self.extendable(5e4, least=5))
        limits = self.some(p_min_pu=-0.5, p_max_pu=0.8)
        unit("slow", "NA", max_hours=hours(4), p_nom=20, **limits, **self.dates())
        water = {"inflow": self.series(0, 30), **self.some(marginal_cost=3)}
        unit("dam", "1.10", max_hours=hours(0.5), p_nom=40, p_min_pu=0, **water)
        unit("lake", "d", max_hours=hours(3), p_nom=20, inflow=self.series(0, 25))

    def _stores(self):
        cyclic = {"e_cyclic": True, "e_cyclic_per_period": True}
        sizes = {
            "new": [self.extendable(*each) for each in ((900, "e_nom", 9), (2e4,), (1e4,))],
            "old": [{"e_nom": 90}, {"p_nom": 25}, {"p_nom": 30}],
            "mixed": [{"e_nom": 60}, self.extendable(1e4), {"p_nom": 30}],
        }
        for name, (tank, fill, burn) in sizes.items():
            tank |= self.some(e_min_pu=0.2, e_max_pu=0.9)
            if self.step_h == 1 and not (name == "new" and "e_min_pu" in tank):
                tank |= self.some(standing_loss=0.03)
            if name == "old" and not {"e_min_pu", "standing_loss"} <= {*tank}:
                burn |= self.some(marginal_cost=2)
                fill |= self.some(marginal_cost=1)
            self.n.add("Bus", name, carrier="hydrogen")
            self.n.add("Store", name, bus=name, **cyclic, **tank)
            self.n.add("Link", f"fill {name}", bus0="01", bus1=name, efficiency=0.75, **fill)
            self.n.add("Link", f"burn {name}", bus0=name, bus1="01", efficiency=0.6, **burn)

    def _emission_limits(self):
        if self.chance():
            tonnes = self.between(1e5, 3e5) * self.years * (10 if self.staged else 1)
            when = self.some(investment_period=2040) if self.staged else {}
            self.n.add("GlobalConstraint", "co2", sense="<=", constant=tonnes, **when)

    def _hourly_attributes(self):
        """Least outputs are small enough for their own bus to use."""
        sun = self.n.generators_t.p_max_pu["sun"].to_numpy()
        for kind, name, attribute, values in (
            ("generators", "oil NA", "p_min_pu", self.series(0, 0.004)),
            ("generators", "wood", "p_min_pu", self.series(0, 0.3)),
            ("generators", "sun", "p_min_pu", 0.02 * sun),
            ("generators", "gas", "p_min_pu", self.series(0, 0.05)),
            ("generators", "gas", "marginal_cost", self.series(40, 140)),
            ("generators", "wind", "marginal_cost", self.series(0, 20)),
            ("generators", "oil 01", "marginal_cost", self.series(20, 300)),
            ("generators", "steam", "marginal_cost", self.series(20, 90)),
            ("generators", "steam", "p_max_pu", self.series(0.75, 1)),
            ("generators", "modules", "p_max_pu", self.series(0.3, 1)),
            ("generators", "slow", "p_max_pu", self.series(0.7, 1)),
            ("links", "one way", "p_max_pu", self.series(0, 1.2)),
            ("links", "uneven", "p_min_pu", self.series(-1, 0)),
            ("links", "both ways", "p_max_pu", self.series(0.2, 1)),
            ("lines", "bc", "s_max_pu", self.series(0.3, 1.1)),
            ("lines", "ca", "s_max_pu", self.series(0.5, 1)),
            ("transformers", "bd", "s_max_pu", self.series(0.5, 1)),
        ):
            if name in self.n.c[kind].static.index and self.chance(0.6):
                self.n.c[kind].dynamic[attribute][name] = values
        if self.has_storage and self.chance():
            units, shares = self.n.storage_units_t, self.series(0.2, 1)
            units.p_max_pu["battery"], units.p_min_pu["battery"] = shares, -shares
        if self.chance():
            trade = {"p_nom": 20, "p_min_pu": -0.5, "marginal_cost": self.series(0, 250)}
            self.n.add("Generator", "neighbour", bus="NA", **trade)


# What the importer does not always carry over: a component, its name, and attributes. The first
# must be named in a warning.
ODDITIES = [
    ("generators", "gas", {"p_min_pu": -0.2, "marginal_cost": 400.0}),
    ("generators", "oil d", {"marginal_cost_quadratic": 0.5}),
    ("generators", "wood", {"e_sum_max": 500.0}),
    ("generators", "gas", {"e_sum_max": 500.0}),
    ("generators", "oil 01", {"e_sum_min": 500.0}),
    ("generators", "wood", {"p_set": 10.0}),
    ("generators", "gas", {"p_nom_set": 50.0}),
    ("generators", "gas", {"committable": True, "p_min_pu": 0.5, "p_nom_max": 300.0}),
    ("generators", "gas", {"ramp_limit_up": 0.1, "ramp_limit_down": 0.1}),
    ("generators", "wood", {"sign": -1.0, "marginal_cost": -500.0}),
    ("generators", "wood", {"marginal_cost": -500.0, "p_nom": 900.0}),
    ("generators", "oil d", {"ramp_limit_up": 0.01}),
    ("generators", "steam", {"up_time_before": 0, "down_time_before": 1, "min_down_time": 3}),
    ("generators", "steam", {"start_up_cost": 900.0}),
    ("generators", "steam", {"ramp_limit_start_up": 0.1, "ramp_limit_shut_down": 0.1}),
    ("generators", "steam", {"ramp_limit_up": 0.1, "ramp_limit_down": 0.1}),
    ("generators", "modules", {"min_down_time": 2}),
    ("generators", "modules", {"ramp_limit_up": 0.1, "ramp_limit_down": 0.1}),
    ("loads", "flat", {"p_set": -60.0, "active": True}),
    ("links", "uneven", {"efficiency": 0.9}),
    ("links", "one way", {"efficiency": 1.5}),
    ("links", "both ways", {"marginal_cost": 7.0}),
    ("links", "one way", {"p_min_pu": 0.5}),
    ("links", "new", {"p_min_pu": -0.4, "efficiency": 1.0}),
    ("links", "new", {"p_nom_mod": 25.0}),
    ("links", "one way", {"delay": 3}),
    ("links", "burn old", {"ramp_limit_up": 0.1}),
    ("links", "burn old", {"delay": 3}),
    ("links", "fill old", {"marginal_cost": 9.0}),
    ("lines", "ab", {"v_ang_max": 0.2, "v_ang_min": -0.2}),
    ("lines", "ab", {"num_parallel": 1.5}),
    ("lines", "ca", {"s_nom_extendable": True, "s_nom_min": 0.0, "capital_cost": 1e7}),
    ("lines", "bc", {"s_nom": 0.0}),
    ("lines", "ca", {"build_year": 2040, "s_nom_extendable": True}),
    ("transformers", "bd", {"phase_shift_max": 9.0, "phase_shift_min": -9.0}),
    ("storage_units", "slow", {"cyclic_state_of_charge": False}),
    ("storage_units", "slow", {"cyclic_state_of_charge_per_period": False}),
    ("storage_units", "slow", {"standing_loss": 0.05}),
    ("storage_units", "slow", {"marginal_cost_storage": 1.0}),
    ("storage_units", "battery", {"p_min_pu": -0.3}),
    ("storage_units", "battery", {"inflow": 5.0}),
    ("storage_units", "dam", {"inflow": 45.0}),
    ("storage_units", "dam", {"spill_cost": 9.0}),
    ("storage_units", "lake", {"marginal_cost": 9.0}),
    ("stores", "old", {"e_cyclic": False, "e_initial": 50.0}),
    ("stores", "new", {"e_min_pu": 0.3, "standing_loss": 0.03}),
    ("stores", "mixed", {"marginal_cost": 4.0}),
    ("global_constraints", "co2", {"sense": "=="}),
]


def with_oddity(seed):
    """The first draw that this seed's oddity fits, changed by it, and the attribute to be named."""
    kind, name, attributes = ODDITIES[seed % len(ODDITIES)]
    dated = {"build_year", "cyclic_state_of_charge_per_period"} & {*attributes}
    draws = map(Draw, count(1001 + 4 * seed, 4) if dated else count(1000 + 7 * seed))
    draw = next(draw for draw in draws if name in draw.n.c[kind].static.index)
    component = draw.n.c[kind]
    for attribute, value in attributes.items():
        component.static.loc[name, attribute] = value
        if attribute in component.dynamic:
            component.dynamic[attribute].drop(columns=name, errors="ignore", inplace=True)
    return draw, next(iter(attributes))
