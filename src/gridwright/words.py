"""Numbers as a planner would write them, for findings and warnings."""

from collections.abc import Iterable


def scale_of(largest: float) -> tuple[float, str]:
    """A divisor that suits numbers up to `largest`, and its word."""
    for size, word in ((1e10, "billion"), (1e7, "million")):
        if abs(largest) >= size:
            return size / 10, word
    return 1.0, ""


def money(value: float, currency: str = "$") -> str:
    size, word = scale_of(value)
    return " ".join(filter(None, [f"{value / size:,.{2 if word else 0}f}", word, currency]))


def power(mw: float) -> str:
    return f"{mw / 1e3:,.1f} GW" if abs(mw) >= 1e4 else f"{_rounded(mw)} MW"


def energy(mwh: float) -> str:
    for size, unit in ((1e6, "TWh"), (1e3, "GWh")):
        if abs(mwh) >= 10 * size:
            return f"{mwh / size:,.1f} {unit}"
    return f"{_rounded(mwh)} MWh"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """ "a, b and c", cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def tonnes(value: float) -> str:
    return f"{value / 1e6:,.1f} Mt" if abs(value) >= 1e6 else f"{value:,.0f} t"
