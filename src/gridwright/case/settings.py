"""Where a case comes from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from gridwright.case.public.sources import PUBLIC_FILES, RECIPES
from gridwright.common.errors import GridwrightError, suggest
from gridwright.common.files import RESOURCES, file_digest
from gridwright.common.settings import Settings

Format = Literal["tables", "matpower", "rts-gmlc", "pypsa", "genx"]
SHIPPED, PUBLIC = "shipped:", "public:"


def _as_texts(given: Any) -> Any:
    several = [given] if isinstance(given, str | Path) else given
    is_list = isinstance(several, list | tuple)
    return [str(x) if isinstance(x, Path) else x for x in several] if is_list else given


Paths = Annotated[list[str], BeforeValidator(_as_texts)]


class CaseSettings(Settings):
    path: str | None = None
    """A folder or file; `shipped:NAME` for a shipped case; `public:FILE` for a pinned public
    file. `rts-gmlc` needs none."""
    format: Format = "tables"
    """How to read `path`."""
    overlay: Paths = []  # noqa: RUF012
    """Folders or workbooks of tables laid over the case, in order. They add rows, and change the
    cells that they fill in."""
    recipe: str | None = None
    """For shipped cases: the recipe that makes further tables from pinned public files. A shipped
    case that has one of its own name needs none."""
    merge_zones: dict[str, Paths] = {}  # noqa: RUF012
    """Larger zones by name, each with the zones that it is made of. Buses and lines stay."""

    @model_validator(mode="before")
    @classmethod
    def _with_own_recipe(cls, given: Any) -> Any:
        if isinstance(given, dict) and not given.get("recipe"):
            for name in RECIPES:
                if given.get("path") == SHIPPED + name:
                    return given | {"recipe": name}
        return given

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if self.path is None and self.format != "rts-gmlc":
            raise ValueError("the key 'path' is required. Add it.")
        if self.recipe is not None and self.recipe not in RECIPES:
            raise ValueError(f"unknown recipe '{self.recipe}'. {suggest(self.recipe, RECIPES)}")
        for name in self.public_files():
            if name not in PUBLIC_FILES:
                raise ValueError(f"unknown public file '{name}'. {suggest(name, PUBLIC_FILES)}")
        return self

    def public_files(self) -> list[str]:
        """The pinned public files that must be retrieved before the case can be read."""
        path = self.path or ""
        named = [path.removeprefix(PUBLIC)] if path.startswith(PUBLIC) else []
        return named + list(RECIPES[self.recipe] if self.recipe else ())

    def local_files(self) -> list[Path]:
        """Every file on this machine that the case may be read from."""
        files = []
        for place in filter(None, [self.path, *self.overlay]):
            if not place.startswith(PUBLIC):
                path = locate(place)
                files += self._files_in(path) if path.is_dir() else [path]
        return [file for file in files if file.is_file() and not file.name.startswith((".", "~$"))]

    def _files_in(self, folder: Path) -> list[Path]:
        """GenX writes its results beside its inputs."""
        if self.format != "genx":
            return sorted(folder.glob("**/*" if self.format == "rts-gmlc" else "*"))
        inputs = (part for part in folder.iterdir() if not part.name.startswith(("results", ".")))
        return sorted(file for part in inputs for file in (part, *part.glob("**/*")))

    def file_digests(self) -> dict[str, str]:
        return {f"{file.parent.name}/{file.name}": file_digest(file) for file in self.local_files()}


def existing(place: str, what: str, downloads: Path = Path("results/downloads")) -> Path:
    if not (path := locate(place, downloads)).exists():
        raise GridwrightError(
            f"The {what} '{path}' does not exist. Relative paths start at the working folder, "
            f"{Path.cwd()}."
        )
    return path


def locate(place: str, downloads: Path = Path("results/downloads")) -> Path:
    if place.startswith(SHIPPED):
        return RESOURCES / place.removeprefix(SHIPPED)
    if place.startswith(PUBLIC):
        return downloads / place.removeprefix(PUBLIC)
    return Path(place).expanduser()
