"""Errors that are the user's to fix. They are shown as a message, never as a traceback."""

import errno
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 200
MOST_FAULTS_IN_A_COLUMN = 10
FAILED = "Failed: "  # starts the reason in a job's log
FULL_DISK = "The disk is full, or your quota is used up. Free some space and run again."


class GridwrightError(Exception):
    """A fault in the data, the settings or the set-up, in words that say what to do."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a case. `row` is the row that an editor or spreadsheet shows."""

    file: str
    row: int | None
    column: str | None
    problem: str
    remedy: str

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column '{self.column}'")
        return f"{', '.join(place)}: {self.problem}. {self.remedy}"


class CaseError(GridwrightError):
    """Every fault of a case, in one message."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = list(dict.fromkeys(faults))
        count = len(self.faults)
        lines = [f"The case has {count} fault{'' if count == 1 else 's'}:"]
        lines += [f"  - {fault}" for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if count > MOST_FAULTS_SHOWN:
            lines.append(f"  ... and {count - MOST_FAULTS_SHOWN} more.")
        super().__init__("\n".join(lines))


def full_disk(error: BaseException | None) -> bool:
    """Whether this, or what led to it, is a lack of space or quota."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        error = error.__cause__ or error.__context__
    return False


def first_few(faults: Sequence[Fault], count: int | None = None) -> list[Fault]:
    """The first of one column's `count` faults, so that one mistake does not bury the others."""
    count, shown = count or len(faults), list(faults[:MOST_FAULTS_IN_A_COLUMN])
    if count > len(shown):
        last = shown.pop()
        later = count - len(shown) - 1
        shown.append(replace(last, problem=f"{last.problem} (as in {later:,} later rows)"))
    return shown


def suggest(word: object, known: Iterable[object]) -> str:
    """A remedy for an unknown name: the nearest known one, or else a list of them."""
    names = {str(name).casefold(): str(name) for name in known}
    nearest = get_close_matches(str(word).casefold(), names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    if not names:
        return "None is defined."
    return f"Use one of: {', '.join(list(names.values())[:30])}{', ...' * (len(names) > 30)}."
