"""How figures are drawn. Changing these redraws them and solves nothing."""

from typing import Annotated

from pydantic import Field

from gridwright.common.settings import Settings


class FigureSettings(Settings):
    dpi: Annotated[int, Field(ge=30, le=1200)] = 130
    """Resolution of the PNG files."""
    colours: dict[str, str] = {}  # noqa: RUF012
    """Colours by technology, such as `{coal: "#333333"}`, in place of the built-in ones."""


def figures_module(analysis: str) -> str:
    """Where in the package an analysis draws its figures."""
    return "expansion.results.figures" if analysis == "expansion" else f"{analysis}.figures"
