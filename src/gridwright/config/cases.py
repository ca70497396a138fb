"""Where a config's cases come from: files, a plan, or a variant of either."""

from pathlib import Path
from typing import Self

from pydantic import model_validator

from gridwright.case.settings import CaseSettings, Paths
from gridwright.common.settings import Count, NonNegative, Settings


class CaseEntry(CaseSettings):
    from_study: str | None = None
    """In place of `path`: the system that this expansion study plans, with that stage's demand."""
    stage: Count | None = None
    """With `from_study`. The default is the last."""
    formulation: str | None = None
    """With `from_study`. The default is the plan with the least validated cost."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if self.from_study is None:
            if self.stage or self.formulation:
                raise ValueError("stage and formulation need from_study. Add it, or remove them.")
            return super()._check_names()  # type: ignore[operator]
        if self.path or self.recipe or self.merge_zones or self.format != "tables":
            raise ValueError(
                "from_study takes the place of path, format, recipe and merge_zones. Remove them."
            )
        return self


class Changes(Settings):
    overlay: Paths = []  # noqa: RUF012
    """Folders or workbooks of tables laid over the study's case."""
    scale: dict[str, NonNegative | dict[str, NonNegative]] = {}  # noqa: RUF012
    """By `table.column`: one factor, or one by name or technology. It follows `overlay`."""
    drop_constraints: Paths = []  # noqa: RUF012
    """Constraints of the case to leave out, by name."""


class CaseOrigin(CaseEntry):
    """An entry with all that is needed to read it."""

    planned_on: "CaseOrigin | None" = None  # the case of `from_study`
    changes: Changes = Changes()
    components: Paths = []  # noqa: RUF012  # the files, named by studies, that declare its own tables

    def public_files(self) -> list[str]:
        return self.planned_on.public_files() if self.planned_on else super().public_files()

    def local_files(self) -> list[Path]:
        laid_over = CaseSettings.model_construct(overlay=self.changes.overlay).local_files()
        below = self.planned_on.local_files() if self.planned_on else []
        return [*below, *super().local_files(), *laid_over]

    def plans(self) -> list[str]:
        """The studies that must be done before it can be read."""
        return [*self.planned_on.plans(), str(self.from_study)] if self.planned_on else []
