"""Chile's system in a dry year. 2025 was one of the five driest on record."""

from pathlib import Path

from gridwright.case.public import chile_2026
from gridwright.case.raw import Source


def make_tables(downloads: Path) -> Source:
    return chile_2026.make_tables(downloads, driest=5)
