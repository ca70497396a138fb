"""The public files that shipped cases use, each pinned to a commit and a hash."""

import csv
from dataclasses import dataclass
from urllib.parse import quote

from gridwright.common.files import RESOURCES


@dataclass(frozen=True)
class PublicFile:
    name: str
    url: str
    sha256: str


def _pinned() -> dict[str, PublicFile]:
    with (RESOURCES / "public_files.csv").open(encoding="utf-8", newline="") as table:
        return {
            row["file"]: PublicFile(
                row["file"],
                "https://raw.githubusercontent.com/"
                + quote(f"{row['repository']}/{row['commit']}/{row['path']}"),
                row["sha256"],
            )
            for row in csv.DictReader(table)
        }


PUBLIC_FILES = _pinned()

CHILEAN_WEEKS = tuple(f"chile/DATOS{day}.zip.xz" for day in (20260412, 20251019, 20260118))
CHILEAN_PROGRAMMES = tuple(sorted(name for name in PUBLIC_FILES if name.startswith("chile/DATOS")))
_CHILE_TODAY = tuple(name for name in PUBLIC_FILES if name.startswith("chile/"))

# The files that each recipe needs. A recipe is the module of that name beside this one, with a
# function `make_tables(downloads) -> Source`.
RECIPES: dict[str, tuple[str, ...]] = {
    "isone_series": (*(name for name in PUBLIC_FILES if name.startswith("isone/")), *CHILEAN_WEEKS),
    "chile_series": CHILEAN_WEEKS,
    "chile_2026": _CHILE_TODAY,
    "chile_2026_dry": _CHILE_TODAY,
    "chile_history": (
        "chile/plpaflce.dat.xz",
        "chile/plpblo.dat.xz",
        "chile/plpcnfce.dat.xz",
        "fuel_prices/CMO-Historical-Data-Annual.xlsx",
    ),
}
