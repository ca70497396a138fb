"""What the scripts of expansion share."""

from gridwright.expansion.problem import Problem, problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result, unpacked
from job import Job


def unpack(job: Job) -> tuple[ExpansionSettings, Problem, dict[str, Result]]:
    """The last is what refining the periods has already found, if they were refined."""
    settings, periods = ExpansionSettings.parse(job.settings), job.result("periods")
    refined = unpacked(periods)
    return (
        settings,
        problem_of(job.case, refined.get("periods", periods), settings, *futures(job)),
        refined,
    )


def futures(job: Job) -> list[Result | None]:
    """The hydrology classes and the fuel paths, where the study has them."""
    return [next(iter(job.results(name)), None) for name in ("hydrology", "fuels")]
