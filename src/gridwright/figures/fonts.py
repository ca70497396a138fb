"""Fonts for names that Matplotlib's own cannot draw, such as Chinese or Japanese ones."""

import sys
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_TO_INSTALL = {
    "linux": "the package fonts-noto-cjk for Chinese, Japanese and Korean, or fonts-noto-core",
}.get(sys.platform, "Noto Sans CJK for Chinese, Japanese and Korean, or that script's Noto Sans")


def use_installed_fonts(figure: Figure) -> set[str]:
    """Let the figure's texts fall back on fonts that have their characters. Gives those that no
    installed font has."""
    texts = figure.findobj(Text)
    shown = [text.get_text() for text in texts]
    for axes in figure.axes:  # ticks get their text only when they are drawn
        shown += [t.get_text() for t in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    default = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    missing = {c for c in "".join(shown) if c.isprintable() and not default.get_char_index(ord(c))}
    if missing:
        families, missing = _covering(missing)
        for text in figure.findobj(Text):
            text.set_fontfamily([*text.get_fontfamily(), *families])
    return missing


def advice(missing: set[str]) -> str:
    return (
        f"No installed font has {' '.join(sorted(missing)[:8])}, so they are drawn as boxes. "
        f"Install {_TO_INSTALL}, delete this study's figures folder and run again."
    )


def _covering(missing: set[str]) -> tuple[list[str], set[str]]:
    """The files are searched, as Matplotlib's own list may be older than a font."""
    found = {}
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):  # not a font that it can read
            font = FT2Font(path)
            if font.scalable and "LastResort" not in font.family_name.replace(" ", ""):
                has = {c for c in missing if font.get_char_index(ord(c))}
                found[path] = font.family_name, has, font.style_name in ("Regular", "Book")
    families = []
    while found:
        path = max(found, key=lambda p: (len(found[p][1] & missing), found[p][2]))
        family, has, _ = found.pop(path)
        if not has & missing:
            break
        font_manager.fontManager.addfont(path)
        families.append(family)
        missing = missing - has
    return families, missing
