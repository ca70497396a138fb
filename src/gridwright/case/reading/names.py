"""Names as people type them."""

import re
import unicodedata
from collections.abc import Set
from dataclasses import dataclass

from gridwright.case.schema import OWN_PREFIX

# The parts in which a series may give its time, by the headings that mean each.
TIME_PARTS = {
    **dict.fromkeys(
        ("time", "timestamp", "datetime", "date_time", "fecha_hora", "fecha_y_hora"), "time"
    ),
    "time_index": "time",
    **dict.fromkeys(("date", "fecha"), "date"),
    **dict.fromkeys(("hour", "hora"), "hour"),
    **dict.fromkeys(("year", "ano"), "year"),
    **dict.fromkeys(("month", "mes"), "month"),
    **dict.fromkeys(("day", "dia"), "day"),
}
SHEET_ERRORS = (
    *("#ERROR!", "#UNCALCULATED!", "#N/A", "#N/D", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?"),
    *("#NUM!", "#¡REF!", "#¡VALOR!"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad\u2063"))
_SHIELDED = re.compile(r"""="(.*)"|'([=+\-@].*)""", re.DOTALL)


@dataclass(frozen=True)
class CaseNames:
    """The names that a case defines, as they bear on the headings of one wide table."""

    columns: Set[str] = frozenset()  # those that its columns go by: for demand, buses and zones
    keys: Set[str] = frozenset()  # the `plain_key` of every bus, zone, profile and fuel


NO_NAMES = CaseNames()


def tidy_name(text: str) -> str:
    """One spelling for accents and spaces, without what spreadsheets add to shield text."""
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    shielded = _SHIELDED.fullmatch(text)
    return (shielded[1] or shielded[2] or "") if shielded else text


def plain_key(text: str) -> str:
    """Without case, accents or punctuation: `Capacity (MW)` gives `capacity_mw`."""
    letters = unicodedata.normalize("NFKD", tidy_name(text).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", bare).strip("_")


def is_unnamed(heading: str) -> bool:
    """Blank, or as pandas names a column that had no heading."""
    return not heading.strip() or heading.startswith("Unnamed: ")


def is_own(heading: str) -> bool:
    """A column, sheet or file of the user's own."""
    return heading.strip().casefold().startswith(OWN_PREFIX)
