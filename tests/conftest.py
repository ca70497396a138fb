"""The order of the tests, and those that wait for `--all` so that a usual run stays short."""

from collections import Counter

# Of these, a usual run takes every third case.
THINNED = {
    "test_a_random_mix_passes_its_audit_and_equals_one_milp",
    "test_decomposition_equals_the_single_milp",
    "test_every_method_finds_the_best_of_all_plans",
    "test_every_table_survives_any_way_of_saving",
    "test_forms_through_a_change_of_clocks",
    "test_free_battery_never_raises_the_cost",
    "test_garver_gives_the_published_optima",
    "test_variant_that_changes_nothing_has_no_regret",
}
LEFT_OUT = {
    "test_cplex_and_highs_agree[expansion]",
    "test_every_number_is_audited_in_every_future",
    "test_pglib_costs_are_near_the_published_dc_figures[2869_pegase]",
    "test_pypsas_examples[scigrid-de-settings1-2439607440]",
    "test_volatility_reruns_the_portfolio_study_only",
}


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slowest cases too")


def pytest_collection_modifyitems(config, items):
    # The workflow's tests take longest, so they go first, and no core is left idle at the end.
    items.sort(key=lambda item: item.path.parent.name != "workflow")
    if config.getoption("--all"):
        return
    seen, kept, slow = Counter(), [], []
    for item in items:
        thinned = item.originalname in THINNED and seen[item.originalname] % 3
        (slow if thinned or item.name in LEFT_OUT else kept).append(item)
        seen[item.originalname] += 1
    config.hook.pytest_deselected(items=slow)
    items[:] = kept
