"""What an analysis passes over, though it is in its view of a case.

A column's `only` says who may read it at all. These rules say the rest: with which settings, and
in which rows. Together they give a study's `unused` list and the notes of the reference page.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Rows = Callable[[Any, Any], Any]  # from a table and its case, a mask of rows


@dataclass(frozen=True)
class Idle:
    """Names are separated by spaces. With no `columns` the rule is about whole rows, and with no
    `rows` about all of them. A setting is written `key`, `key.inner` or `key=value`."""

    analyses: str
    tables: str
    columns: str = ""
    why: str = ""
    rows: Rows | None = None
    unless: str = ""  # any of these settings has it read after all
    when: str = ""  # the rule holds only with this setting
    but: str = ""  # a setting that lists rows which are read after all

    @property
    def reason(self) -> str:
        settings = " or ".join(key.replace("=", ": ") for key in self.unless.split())
        return "; ".join(filter(None, [self.why, settings and f"read only with {settings}"]))


def _where(query: str) -> Rows:
    return lambda table, _: table.filter(re.findall(r"\w+", query)).eval(query)


def _unnamed(column: str) -> Rows:
    """The rows whose name no generator has in `column`."""
    return lambda table, case: ~table.index.isin(case["generators"][column])


def _within_a_zone(_: Any, case: Any) -> Any:
    return case.zone_of("lines", "from_bus") == case.zone_of("lines", "to_bus")


def _free_to_keep(table: Any, case: Any) -> Any:
    """What is paid for counts in the cost, even where it plays no part in operation."""
    paid = table.filter(["fixed_cost_per_kw", "retirement_cost_per_kw"]).fillna(0).any(axis=1)
    return ~paid & case["costs"]["fixed_cost_per_kw"].isna().all()


def _free_within_a_zone(lines: Any, case: Any) -> Any:
    return _within_a_zone(lines, case) & _free_to_keep(lines, case)


def _has_curve(units: Any, case: Any) -> Any:
    return units.index.isin(case["cost_curves"]["generator"])


def _inertia_is_not_counted(units: Any, case: Any) -> Any:
    return [not (case["constraint_terms"]["quantity"] == "inertia_mws").any()] * len(units)


def _all_spinning(units: Any, case: Any) -> Any:
    return [case["reserves"]["spinning"].all()] * len(units)


def _not_standing(table: Any, _: Any) -> Any:
    return (table["status"] == "candidate") | (
        (table["status"] == "expandable") & (table["capacity_mw"] == 0)
    )


SEASONAL_H = 168  # in hydrothermal, a store of so many hours carries energy from month to month
_COSTED = "expansion portfolio pathway valuation hydrothermal"
_ALL = f"{_COSTED} adequacy"
_ASSETS = "generators storage lines"
_PER_KW = "annual_cost_per_kw capital_cost_per_kw"
_INVESTMENT = f"annual_cost capital_cost {_PER_KW}"
_STARTS = "startup_cost min_up_h min_down_h startup_ramp_mw"
_COMMITMENT = f"min_output_mw ramp_mw_per_h {_STARTS}"
_CHARGING = "charge_capacity_mw standing_loss charge_efficiency"
_NO_ORDER = "load blocks have no chronology"
_AS_DAMS = "each plant of a cascade is taken as a dam of its own"
_AS_IT_STANDS = "the system is taken as it stands in its first year"
_CANDIDATE = _where("status == 'candidate'")
_AC = _where("reactance_pu.notna()")

# The first rule that covers a cell gives its reason.
# fmt: off
IDLE = (
    Idle("portfolio", "lines", why="the system is one bus"),
    Idle("portfolio", "generators", _STARTS, "starts are not modelled"),
    Idle("portfolio", "generators storage", "age_years", "one target year is planned"),
    Idle("portfolio", "generators", "inertia_s governor_ramp_mw_per_s",
         unless="frequency_response"),
    Idle("portfolio", "storage", "fast_response", unless="frequency_response"),
    Idle("portfolio", "generators", "fast_start forecast_error", unless="operating_reserve"),

    Idle("hydrothermal", f"{_ASSETS} loads", why=_AS_IT_STANDS, rows=_not_standing),
    Idle("hydrothermal", "costs demand_forecast", why=_AS_IT_STANDS),
    Idle("hydrothermal", "constraints constraint_terms", why="they hold only in expansion"),
    Idle("hydrothermal", "periods hydrology_classes",
         why="months are made from the series and inflow_history"),
    Idle("hydrothermal", "lines", why="they lie within one zone", rows=_within_a_zone),
    Idle("hydrothermal", "storage", why=_NO_ORDER, rows=_where(f"hours < {SEASONAL_H}"),
         unless="periods"),
    Idle("hydrothermal", f"{_ASSETS} loads",
         f"{_INVESTMENT} annual_cost_per_kwh capital_cost_per_kwh charge_cost_per_kw wacc "
         "fixed_cost_per_kw retirement_cost_per_kw can_retire min_kept_mw max_capacity_mw "
         "max_build_mw_per_year build_once min_hours max_hours steady", _AS_IT_STANDS),
    Idle("hydrothermal", "lines", "reactance_pu phase_shift_deg circuits",
         "power moves between zones up to the ratings"),
    Idle("hydrothermal", "generators", "forced_outage_rate", unless="derate"),
    Idle("hydrothermal", "lines storage", "forced_outage_rate", "outages are not sampled"),
    Idle("hydrothermal", _ASSETS,
         "repair_h capacity_credit holds_reserve renewable inertia_s governor_ramp_mw_per_s "
         "fast_response", "there are no margins, shares or sampled outages"),
    Idle("hydrothermal", "generators", f"ramp_mw_per_h {_STARTS} startup_fuel shutdown_cost",
         _NO_ORDER, unless="periods"),
    Idle("hydrothermal", "waterways", "delay_h", _NO_ORDER, unless="periods"),

    Idle("expansion valuation", "lines", "circuits", unless="security=n-1"),
    Idle("expansion valuation", "lines", "circuits", "DC links never fail",
         _where("reactance_pu.isna()")),

    Idle("valuation", "storage", why=_NO_ORDER),
    Idle("valuation", "lines", f"{_INVESTMENT} lifetime_years fixed_cost_per_kw",
         "only candidates are valued", _where("status != 'candidate'")),
    Idle("valuation", "lines", "efficiency", "AC lines have no losses", _AC),
    Idle("valuation", "generators", f"ramp_mw_per_h {_STARTS}", _NO_ORDER),
    Idle("valuation", "generators", "renewable co2_t_per_mwh", "there is no policy"),
    Idle("valuation", "generators", f"{_PER_KW} lifetime_years fixed_cost_per_kw lcoe",
         "only candidates are valued", _where("status != 'candidate'")),
    Idle("valuation", "generators", "lcoe", "it is worked out from the investment cost",
         _where("annual_cost_per_kw.notna() or capital_cost_per_kw.notna()")),
    Idle("valuation", "generators", "min_output_mw",
         "variable and expandable plant has no commitment",
         _where("profile.notna() or status == 'expandable'")),
    Idle("valuation adequacy", _ASSETS, "max_capacity_mw age_years",
         "the system is taken as it stands", but="credits"),

    Idle("pathway", _ASSETS, why="only expandable generators grow", rows=_CANDIDATE),
    Idle("pathway", "storage", why="it only counts as firm capacity", rows=_free_to_keep,
         unless="reserve_margin"),
    Idle("pathway", "storage", "can_retire", "only generators close early"),
    Idle("pathway", "storage", f"{_CHARGING} marginal_cost", _NO_ORDER),
    Idle("pathway", "storage", "hours discharge_efficiency", _NO_ORDER, unless="reserve_margin"),
    Idle("pathway", "storage", "hours discharge_efficiency",
         "its capacity_credit takes their place", _where("capacity_credit.notna()")),
    Idle("pathway", "storage lines", f"{_INVESTMENT} max_capacity_mw max_build_mw_per_year",
         "only expandable generators grow"),
    Idle("pathway", "costs", "annual_cost_per_kwh capital_cost_per_kwh charge_cost_per_kw",
         "only expandable generators grow"),
    Idle("pathway", "generators", _COMMITMENT, _NO_ORDER),
    Idle("pathway", "generators", "renewable", "policies act on emissions"),
    Idle("pathway", "generators storage", "capacity_credit", unless="reserve_margin"),
    Idle("pathway", "lines", why="they lie within one zone", rows=_free_within_a_zone),
    Idle("adequacy", "lines", why="they lie within one zone", rows=_within_a_zone),
    Idle("pathway adequacy", "lines", "reactance_pu phase_shift_deg",
         "power moves between zones up to the ratings"),

    Idle("adequacy", "fuels cost_curves", why="costs play no part"),
    Idle("adequacy", _ASSETS, why="candidates count only under credits", rows=_CANDIDATE,
         but="credits"),
    Idle("adequacy", _ASSETS,
         f"{_INVESTMENT} lifetime_years marginal_cost no_load_cost fuel heat_rate renewable "
         "co2_t_per_mwh", "costs and policies play no part"),
    Idle("adequacy", "generators", _COMMITMENT, "a unit that is up can give its whole capacity"),
    Idle("adequacy", "loads", why="only what can neither wait nor stop is demand",
         rows=_where("energy_mwh.notna() or value.notna()")),
    Idle("adequacy", "loads", f"{_PER_KW} lifetime_years max_capacity_mw age_years",
         "the system is taken as it stands"),
    Idle("adequacy", "markets", "export_mw", "nothing is sold in a shortfall"),
    Idle("adequacy", "hydrology_classes inflow_history", unless="hydrology"),

    Idle("expansion", "lines", why="they lie within one zone", rows=_free_within_a_zone,
         unless="network=dc"),
    Idle("expansion", "lines", "reactance_pu phase_shift_deg", unless="network=dc"),
    Idle("expansion", "lines", "efficiency", "AC lines have no losses", _AC, when="network=dc"),
    Idle("expansion", "generators storage", "capacity_credit",
         unless="capacity_margin adequacy.max_lolh"),
    Idle("expansion", "generators", "forced_outage_rate", unless="derate adequacy"),
    Idle("expansion", "lines storage", "forced_outage_rate", unless="adequacy"),
    Idle("expansion", _ASSETS, "repair_h", unless="adequacy"),
    Idle("expansion portfolio", "periods", why="the study sets its own", when="periods"),
    Idle("expansion", "generators", "inertia_s", "no constraint counts inertia_mws",
         _inertia_is_not_counted, unless="frequency_response"),
    Idle("expansion", "generators", "governor_ramp_mw_per_s", unless="frequency_response"),
    Idle("expansion", "storage", "fast_response", unless="frequency_response"),
    Idle("expansion hydrothermal", "generators", "fast_start", "every reserve is spinning",
         _all_spinning),
    Idle("expansion", "generators", "min_kept_mw", "it cannot retire", _where("~can_retire")),
    Idle("expansion", "storage", "min_hours max_hours", "its hours are given",
         _where("hours.notna()")),
    Idle("expansion", "generators", "holds_reserve", unless="reserve_margin"),
    Idle("expansion", "hydrology_classes inflow_history",
         unless="uncertainty.hydrology adequacy.hydrology hydrothermal"),
    Idle("expansion", "hydrology_classes", when="hydrothermal",
         unless="uncertainty.hydrology adequacy.hydrology"),
    Idle("expansion", "fuels", "volatility drift", unless="uncertainty.fuel_draws"),
    Idle("expansion", "fuel_correlations fuel_history", unless="uncertainty.fuel_draws"),
    Idle("expansion hydrothermal", "generators",
         f"no_load_cost {_COMMITMENT} must_run startup_fuel "
         "shutdown_cost fast_start governor_ramp_mw_per_s",
         "variable plant, and expandable plant with no unit_size_mw, has no commitment",
         _where("profile.notna() or (status == 'expandable' and unit_size_mw.isna())")),
    Idle("expansion", "loads", "max_capacity_mw", "only what is expandable can grow",
         _where("status != 'expandable'")),
    Idle("pathway", _ASSETS, _INVESTMENT, "what exists is already paid for",
         _where("status == 'existing'")),
    Idle("expansion", f"{_ASSETS} loads", "capital_cost capital_cost_per_kw wacc",
         "what exists is already paid for", _where("status == 'existing'")),

    Idle("portfolio pathway valuation adequacy", "waterways",
         "min_m3s max_m3s min_profile delay_h penalty", _AS_DAMS),
    Idle("portfolio pathway valuation adequacy", "reservoirs", "loss", _AS_DAMS),
    Idle("expansion", "generators reservoirs", "initial_mwh initial_hm3",
         "a year ends as it began", unless="hydrothermal"),
    Idle("expansion hydrothermal", "waterways", "min_profile penalty", "it has no least flow",
         _where("min_m3s == 0")),
    Idle("portfolio pathway valuation adequacy hydrothermal", "buses", "latitude longitude",
         "only an expansion plan is drawn as a map"),
    Idle(_ALL, _ASSETS, "max_capacity_mw", "only what is expandable can grow",
         _where("status != 'expandable'")),
    Idle(_ALL, "generators", "reservoir_mwh reservoir_loss initial_mwh", "it is not a reservoir",
         _where("~reservoir")),
    Idle(_COSTED, "generators", "marginal_cost no_load_cost", "its cost curve takes their place",
         _has_curve),
    Idle(_COSTED, "generators", "heat_rate", "it has no fuel", _where("fuel.isna()")),
    Idle(_COSTED, "fuels", why="no generator burns it", rows=_unnamed("fuel")),
    Idle(_ALL, "technologies", why="no generator is of it", rows=_unnamed("technology")),
)
# fmt: on
