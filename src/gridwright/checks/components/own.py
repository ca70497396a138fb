"""The planner's own components: each by its file's check, or else taken at its word."""

from gridwright.case.own_components import declared_in
from gridwright.checks.books import Books, Level


def check(books: Books) -> None:
    for file in books.rules.components:
        declared = declared_in(file)
        if declared.check:
            with file.blamed():
                declared.check(books)
        else:
            books.checks.not_auditable.append(declared.name)
            _enter_as_written(books, declared.name)


def _enter_as_written(books: Books, name: str) -> None:
    entered, levels = (
        books.steps.when.reset_index(names="step").merge(rows[rows["component"] == name])
        for rows in (books.steps.tables[t] for t in ("component_ledger", "component_levels"))
    )
    hourly = {
        column: entered.pivot(index="step", columns="place", values=column).reindex(
            books.supply.index, fill_value=0.0
        )
        for column in ("supply_mw", "firm_mw", "cost", "emissions_t")
    }
    books.supply += hourly["supply_mw"].reindex(columns=books.supply.columns, fill_value=0.0)
    books.firm += hourly["firm_mw"].reindex(columns=books.firm.columns, fill_value=0.0)
    books.count("operating_cost", hourly["cost"])
    books.count("emissions_t", hourly["emissions_t"])
    for key, rows in levels.set_index("step").groupby(["kind", "name"]):
        size_mwh, retention = rows[["size_mwh", "retention"]].iloc[0]
        books.levels[key] = Level(rows["level_mwh"], size_mwh, retention, spills=False)
