"""All that a planner's own component imports from Gridwright. See docs/extend.md."""

from gridwright.case.schema import Column, Table, amount, flag, number, profile, share, text
from gridwright.checks.books import Books, Level
from gridwright.operation.component import Component
from gridwright.operation.ledger import COST, EMISSIONS, FIRM, GENERATION, SUPPLY
from gridwright.operation.levels import State, add_level
from gridwright.operation.sizes import FIXED

__all__ = [
    "COST",
    "EMISSIONS",
    "FIRM",
    "FIXED",
    "GENERATION",
    "SUPPLY",
    "Books",
    "Column",
    "Component",
    "Level",
    "State",
    "Table",
    "add_level",
    "amount",
    "flag",
    "number",
    "profile",
    "share",
    "text",
]
