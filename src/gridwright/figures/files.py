"""Write figures as PNG and PDF, which takes far longer than building them."""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from fontTools import subset
from matplotlib.figure import Figure

_inherited: dict[Path, Figure] = {}  # by a forked process, as figures do not pickle


def write_figures(figures: dict[Path, Figure], dpi: int, processes: int) -> None:
    """Each path lacks its suffix."""
    _embed_no_layout_tables()
    if processes == 1 or sys.platform != "linux":  # elsewhere a fork is unsafe or missing
        for path, figure in figures.items():
            _write(figure, path, dpi)
        return
    with ProcessPoolExecutor(processes, get_context("fork"), _inherit, (figures,)) as pool:
        list(pool.map(_write_inherited, figures, [dpi] * len(figures)))


def _embed_no_layout_tables() -> None:
    """A PDF places each glyph itself, yet half its time would go on these tables of its fonts.
    Matplotlib has no setting for it."""
    dropped = getattr(subset.Options, "_drop_tables_default", [])
    dropped += [table for table in ("GDEF", "GPOS", "GSUB", "MATH", "kern") if table not in dropped]


def _inherit(figures: dict[Path, Figure]) -> None:
    _inherited.update(figures)


def _write_inherited(path: Path, dpi: int) -> None:
    _write(_inherited[path], path, dpi)


def _write(figure: Figure, path: Path, dpi: int) -> None:
    figure.savefig(f"{path}.png", dpi=dpi)
    figure.set_layout_engine("none")  # the layout is settled; it is the slow part
    figure.savefig(f"{path}.pdf", metadata={"CreationDate": None})
