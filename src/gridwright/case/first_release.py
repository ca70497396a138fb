"""What `expansion` read of a case in the first release, whose results hold a hash of just that."""

from dataclasses import replace

from gridwright.case.case import Case

_INVESTMENT = "annual_cost_per_kw capital_cost_per_kw lifetime_years"
_COLUMNS = {
    "buses": "zone demand_mw",
    "lines": "from_bus to_bus capacity_mw reactance_pu phase_shift_deg efficiency status "
    f"annual_cost capital_cost max_capacity_mw {_INVESTMENT}",
    "generators": "bus technology status capacity_mw max_capacity_mw min_output_mw marginal_cost "
    "no_load_cost startup_cost fuel heat_rate min_up_h min_down_h ramp_mw_per_h startup_ramp_mw "
    f"profile renewable co2_t_per_mwh {_INVESTMENT} age_years",
    "cost_curves": "generator no_load_cost marginal_cost no_load_heat heat_rate",
    "storage": "bus technology status capacity_mw max_capacity_mw hours charge_efficiency "
    f"discharge_efficiency marginal_cost {_INVESTMENT} age_years",
    "fuels": "price",
}


def first_release_digests(case: Case) -> dict[str, str]:
    tables = {name: case[name][columns.split()] for name, columns in _COLUMNS.items()}
    series = {name: case[name] for name in ("demand", "availability")}
    return replace(case, tables=tables | series).digests()
