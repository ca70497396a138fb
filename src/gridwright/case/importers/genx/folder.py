"""A GenX folder that remembers what was read of it, so that the rest can be named."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.common.errors import CaseError, Fault, GridwrightError, first_few, suggest
from gridwright.common.text import decode
from gridwright.common.words import listed, power

# The settings that bear on the answer, each with its default first.
_SWITCHES = {
    **dict.fromkeys(("NetworkExpansion", "DC_OPF", "TimeDomainReduction", "MultiStage"), (0, 1)),
    **dict.fromkeys(("MinCapReq", "MaxCapReq", "IncludeLossesInESR"), (0, 1)),
    "UCommit": (0, 1, 2),
    "CO2Cap": (0, 1, 2, 3),
    "StorageLosses": (1, 0),
    "Trans_Loss_Segments": range(1, 100),
    **dict.fromkeys(("EnergyShareRequirement", "CapacityReserveMargin"), range(100)),
    "OperationalReserves": (0, 1),
}
_HARMLESS_SETTINGS = re.compile(
    r"Write\w+|Output\w+|\w+Folder|\w+Scale|PrintModel|OverwriteResults|Solver|ComputeConflicts"
    r"|EnableJuMPStringNames"
)
# Labels, and what only GenX's reports and side studies read.
_HARMLESS_COLUMNS = re.compile(
    r"unnamed.*|region\w*|cluster|mga|num_vre_bins|\$/mwh|demand_segment|network_lines"
    r"|distance_\w+|\w*constraint\w*|network_zones|time_index"
)


class Sheet:
    """One CSV file. Its headings match in any case, and its index is an editor's row numbers."""

    def __init__(self, path: Path) -> None:
        self.path, self._read = path, set[str]()
        try:
            text = decode(path.read_bytes())[0]
            check_size(rows=text.count("\n"))
            separator = max(",\t;", key=text.partition("\n")[0].count)
            cells = pd.read_csv(
                io.StringIO(text),
                sep=separator,
                dtype="str",
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
            )
        except (ValueError, Unreadable) as error:
            problem = f"it cannot be read as a table ({str(error).strip()})"
            raise self.error(None, problem, "Save it as CSV UTF-8.") from None
        self.cells = cells.set_axis(cells.index + 2).rename(columns=str.strip).dropna(how="all")
        self._spelt = {heading.lower(): heading for heading in self.cells}

    def __contains__(self, column: str) -> bool:
        return column.lower() in self._spelt

    def numbered(self, stem: str) -> list[int]:
        """The numbers of the columns that are headed `stem` and a number."""
        found = (re.fullmatch(rf"{stem}(\d+)", heading, re.IGNORECASE) for heading in self.cells)
        return sorted(int(match[1]) for match in found if match)

    def keep(self, where: pd.Series) -> None:
        self.cells = self.cells[where]

    def pass_over(self, pattern: str) -> None:
        """For columns that GenX would not read either, under the case's settings."""
        self._read |= {name for name in self._spelt if re.fullmatch(pattern, name, re.IGNORECASE)}

    def text(self, column: str, default: Any = None) -> pd.Series:
        """With no default, each row needs a value."""
        self._read.add(column.lower())
        if column not in self:
            if default is None:
                raise self.error(column, "this column is missing", "Add it.")
            return pd.Series(default, self.cells.index)
        cells = self.cells[column if column in self.cells else self._spelt[column.lower()]]
        if default is None:
            self.refuse(cells.isna(), column, "a value is needed", "Fill it in.")
        return cells.str.strip().astype(object).where(cells.notna(), default)

    def number(
        self, column: str, default: float | None = None, low: float = 0, high: float = np.inf
    ) -> pd.Series:
        cells = self.text(column, default)
        values = pd.to_numeric(cells, errors="coerce").astype(float)
        self.refuse(values.isna() & cells.notna(), column, "'{}' is not a number", "Correct it.")
        self.refuse(values < low, column, "{} is too small", f"Give {low:g} or more.")
        self.refuse(values > high, column, "{} is too large", f"Give {high:g} or less.")
        return values

    def one_of(self, column: str, known: Any, default: str | None = None) -> pd.Series:
        names = self.text(column, default)
        if (odd := ~names.isin([*known, default])).any():
            self.refuse(odd, column, "'{}' is not known", suggest(names[odd].iloc[0], known))
        return names

    def error(self, column: str | None, problem: str, remedy: str) -> CaseError:
        return CaseError([Fault(str(self.path), None, column, problem, remedy)])

    def refuse(self, where: pd.Series, column: str, problem: str, remedy: str) -> None:
        """`problem` may have a place for the cell."""
        if where.any():
            cells = self.cells.get(self._spelt.get(column.lower()), where)[where].items()
            faults = [Fault(str(self.path), r, column, problem.format(c), remedy) for r, c in cells]
            raise CaseError(first_few(faults))

    def unread(self) -> Iterator[str]:
        """Each column that holds more than zeros, with its range."""
        for name, heading in self._spelt.items():
            if name not in self._read and not _HARMLESS_COLUMNS.fullmatch(name):
                cells = self.cells[heading].dropna()
                numbers = pd.to_numeric(cells, errors="coerce")
                if given := int((numbers != 0).sum()):
                    size = f" of up to {numbers.max():,.6g}" if numbers.notna().any() else ""
                    yield f"{heading}{size} in {given:,} of {len(self.cells):,} rows"


class Folder:
    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise GridwrightError(f"{path} is not a folder. Name the folder of a GenX case.")
        self.path, self.lost, self.notes = path, list[str](), list[str]()
        self._sheets: dict[Path, Sheet] = {}
        self.settings = self._settings(path / "settings" / "genx_settings.yml")
        if self.settings["MultiStage"]:
            raise GridwrightError(
                f"{path} has MultiStage: 1, and only one stage can be imported. Name the folder of "
                "one stage, such as inputs/inputs_p1, with a copy of the settings that has "
                "MultiStage: 0. Then give the study its `stages`."
            )
        self.system, self.policies, self.resources = (
            path / str(self.settings.get(f"{name}Folder", name.lower()))
            for name in ("System", "Policies", "Resources")
        )
        assigned = self.settings.get("ResourcePoliciesFolder", "policy_assignments")
        self.assignments, self.series = self.resources / str(assigned), self._series_folder()

    def _settings(self, file: Path) -> dict[str, Any]:
        given: Any = {}
        if not file.is_file():
            self.notes.append(
                f"There is no {file}, so there is no unit commitment, network expansion or policy."
            )
        else:
            try:
                given = yaml.safe_load(file.read_bytes()) or {}
            except yaml.YAMLError as error:
                raise GridwrightError(f"{file} is not YAML. Correct it. {error}") from None
        if not isinstance(given, dict):
            raise GridwrightError(f"{file} holds no settings. Write lines such as 'UCommit: 2'.")
        settings = {key: values[0] for key, values in _SWITCHES.items()} | given
        for key, values in _SWITCHES.items():
            if settings[key] not in values:
                raise GridwrightError(
                    f"{file}: {key} is {settings[key]!r}. Give a whole number from {min(values)} "
                    f"to {max(values)}."
                )
        others = [
            f"{key}: {value}"
            for key, value in given.items()
            if value and key not in _SWITCHES and not _HARMLESS_SETTINGS.fullmatch(str(key))
        ]
        if others:
            self.lost.append(f"the settings {listed(others, 30)}")
        return settings

    def _series_folder(self) -> Path:
        """GenX keeps the representative periods that it has picked, and uses them again."""
        reduced = self.path / str(self.settings.get("TimeDomainReductionFolder", "TDR_results"))
        if not self.settings["TimeDomainReduction"]:
            return self.system
        if any(reduced.glob("*.csv")):
            return reduced
        self.lost.append(
            f"TimeDomainReduction, as GenX has left no periods in {reduced.name}; the whole series "
            "is read, and a study's `periods` can cluster it"
        )
        return self.system

    def find(self, folder: Path, *names: str) -> Sheet | None:
        files = {file.name.lower(): file for file in folder.glob("*.csv") if file.is_file()}
        for file in (files[name.lower()] for name in names if name.lower() in files):
            if file not in self._sheets:
                self._sheets[file] = Sheet(file)
            return self._sheets[file]
        return None

    def need(self, folder: Path, *names: str) -> Sheet:
        if sheet := self.find(folder, *names):
            return sheet
        remedy = "Add it, in the layout of GenX 0.4: the folders system, resources and policies."
        raise CaseError([Fault(str(folder / names[0]), None, None, "this file is missing", remedy)])

    def lose(self, sheet: Sheet, where: pd.Series, what: str) -> None:
        """Record a loss, with the number and size of the resources that it touches."""
        if where.any():
            mw = sheet.number("Existing_Cap_MW", 0)[where].sum()
            size = f", {power(mw)} today" * bool(mw)
            rows = f"{where.sum():,} of {len(where):,} in {sheet.path.name}{size}"
            self.lost.append(f"{what} ({rows}: {listed(sheet.text('Resource')[where], 3)})")

    def left_behind(self) -> Iterator[str]:
        """Call it last."""
        for file in sorted(self.resources.glob("*.csv")):
            if file not in self._sheets and "Resource" in (sheet := Sheet(file)):
                self.lose(sheet, sheet.text("Resource", "") != "", "all of these")
        yield from self.lost
        for sheet in self._sheets.values():
            if unread := list(sheet.unread()):
                yield f"in {sheet.path.name}, {listed(unread, 30)}"

    def unopened(self) -> list[str]:
        folders = {self.series, self.policies, self.assignments}
        files = (file for folder in folders for file in folder.glob("*.csv"))
        return sorted(file.name for file in files if file not in self._sheets)
