"""One colour for each technology, the same in every figure of every study."""

import colorsys
import re
import zlib
from contextvars import ContextVar

from matplotlib.colors import to_hex, to_rgb

# The first pattern found in a technology's name gives its colour.
_FAMILIES = {
    r"unserved|lost.load|shed": "#d7191c",
    r"curtail": "#d9d9d9",
    r"batter|storage|pump|bess": "#c51b8a",
    r"nuc": "#7b5ea7",
    r"geo": "#a6611a",
    r"bio": "#1b7837",
    r"csp|thermosolar|solar.thermal": "#e6a100",
    r"roof|rtpv": "#f9e784",
    r"solar|pv|sun": "#f6c915",
    r"wind|e[oó]lic": "#5ab4ac",
    r"run.of.river|\bror\b|pasada": "#6baed6",
    r"small.hydro|mini": "#b3d7ee",
    r"h[iy]dro(?!g)|reservoir|embalse": "#2166ac",
    r"igcc|capture|ccs": "#8c8c8c",
    r"coal|carb[oó]n|lignite|coke": "#404040",
    r"oil|diesel|petr[oó]l": "#8c510a",
    r"ocgt|\bct\b|turbine|peak|simple": "#fdb863",
    r"gas|ccgt|lng|ngcc|combined": "#e66101",
}
_PLAIN_NAMES = {
    "unserved", "curtailed", "battery", "storage", "nuclear", "geothermal", "biomass", "csp",
    "solar csp", "rooftop solar", "solar", "solar pv", "wind", "run of river", "small hydro",
    "hydro", "coal", "oil", "gas turbine", "gas", "combined cycle",
}  # fmt: skip

# For things that are not technologies, such as policies (Okabe and Ito's colour-blind safe set).
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")

chosen: ContextVar[dict[str, str] | None] = ContextVar("colours", default=None)


def colour(technology: str) -> str:
    """A colour that depends on the name alone. Kindred names get shades of one colour."""
    if users_choice := (chosen.get() or {}).get(technology):
        return users_choice
    name = re.sub(r"[_\-]", " ", technology.casefold())
    spread = zlib.crc32(name.encode()) / 2**32
    for pattern, family in _FAMILIES.items():
        if re.search(pattern, name):
            if name in _PLAIN_NAMES:
                return family
            hue, light, saturation = colorsys.rgb_to_hls(*to_rgb(family))
            light = min(max(light + 0.36 * (spread - 0.5), 0.12), 0.88)
            return to_hex(colorsys.hls_to_rgb(hue, light, saturation))
    return to_hex(colorsys.hls_to_rgb(spread, 0.4 + 0.25 * (spread * 97 % 1), 0.5))


def series_colour(number: int) -> str:
    return SERIES[number % len(SERIES)]
