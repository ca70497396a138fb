"""Which solver to use, and how far."""

import re
from typing import Annotated, Any, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from gridwright.common.settings import Count, Few, Positive, Settings

# These say where subproblems are solved. Like `threads`, they are no part of what a result means.
PLACES = ("workers", "scheduler", "slurm")

Word = Annotated[str, StringConstraints(pattern=r"^\w[\w.,:@+-]*$")]  # it goes into a job's script


class SlurmSettings(Settings):
    jobs: Few
    """How many jobs to submit. Each is one worker."""
    cores: Few = 1
    """For each job."""
    memory: str = "4GB"
    """For each job, in `MB`, `GB` or `TB`."""
    walltime: str | None = None
    """For each job, in quotes: `"02:30:00"` or `"1-12:00:00"`. The default is `time_limit_s`, plus
    `wait_s`, plus 20 minutes."""
    queue: Word | None = None
    """The partition."""
    account: Word | None = None
    """The account to charge."""
    interface: Word | None = None
    """The scheduler's network interface, such as `ib0`. The default is that of its host's name."""
    directives: list[Annotated[str, StringConstraints(pattern=r"^-[^\r\n]+$")]] = []  # noqa: RUF012
    """Further options of `sbatch`, such as `--qos=long`."""
    wait_s: Positive = 900
    """How long to wait for all the jobs to start. Then the study goes on with those that have."""

    @field_validator("memory", "walltime")
    @classmethod
    def _check_form(cls, given: str | None, about: Any) -> str | None:
        form, example = {
            "memory": (r"[1-9]\d*(\.\d+)? ?[MGT]i?B", "a size with its unit, such as 16GB"),
            "walltime": (r"(\d+-)?\d+:\d\d:\d\d", 'a time in quotes, such as "02:30:00"'),
        }[about.field_name]
        if given is not None and not re.fullmatch(form, given):
            raise ValueError(f"it is {given}. Give {example}.")
        return given


class SolverSettings(Settings):
    name: Annotated[str, StringConstraints(to_lower=True, pattern=r"^\w+$")] = "highs"
    """`highs`, `cplex`, or another solver that Pyomo knows, such as `gurobi` or `xpress`."""
    mip_gap: Annotated[float, Field(ge=0, lt=1)] = 0.0015
    """Stop when cost and lower bound are this close, as a share of the cost. It also ends a
    decomposition."""
    time_limit_s: Positive = 14400
    """Then stop with the best answer so far, and report its gap."""
    threads: Count = 2
    """The most cores that one job may use."""
    workers: Few | None = None
    """Solve a decomposed expansion plan on this many [Dask workers](workers.md) on this machine,
    with one core each."""
    scheduler: Annotated[str, StringConstraints(pattern=r"^\S+:\d+$")] | None = None
    """Or on the workers of your own Dask scheduler, such as `tls://head:8786`."""
    slurm: SlurmSettings | None = None
    """Or on workers that are submitted as Slurm jobs."""

    @model_validator(mode="after")
    def _check_one_place(self) -> Self:
        if len(given := [key for key in PLACES if getattr(self, key)]) > 1:
            raise ValueError(f"{' and '.join(given)} each say where to solve. Keep one of them.")
        return self

    def without_workers(self) -> "SolverSettings":
        """For a side solve, which is not worth starting a cluster for."""
        return self.model_copy(update=dict.fromkeys(("workers", "scheduler", "slurm")))
