"""Numbers as a planner would write them, for findings and warnings."""

from collections.abc import Iterable


def money(value: float, currency: str = "$") -> str:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.{1 if abs(value) >= 100 * size else 2}f} {word} {currency}"
    return f"{value:,.0f} {currency}"


def money_unit(largest: float, currency: str) -> tuple[float, str]:
    """A divisor that suits a column or an axis of money up to `largest`, and its label."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(largest) >= 10 * size:
            return size, f"{word} {currency}"
    return 1.0, currency


def power(mw: float) -> str:
    return f"{mw / 1e3:,.1f} GW" if abs(mw) >= 1e4 else f"{rounded(mw)} MW"


def energy(mwh: float) -> str:
    for size, unit in ((1e6, "TWh"), (1e3, "GWh")):
        if abs(mwh) >= 10 * size:
            return f"{mwh / size:,.1f} {unit}"
    return f"{rounded(mwh)} MWh"


def rounded(value: float) -> str:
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
