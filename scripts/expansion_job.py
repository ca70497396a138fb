"""What the scripts of expansion share."""

from job import Job
from gridwright.expansion.problem.problem import Problem, problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result, unpacked


def unpack(job: Job) -> tuple[Problem, dict[str, Result]]:
    """The second is what refining the periods has already found, if they were refined."""
    settings, periods = ExpansionSettings.parse(job.settings), job.result("periods")
    refined = unpacked(periods)
    return problem_of(job.case, refined.get("periods", periods), settings, *uncertain(job)), refined


def uncertain(job: Job) -> list[Result | None]:
    """The hydrology classes and the fuel paths, where the study has them."""
    return [next(iter(job.results(name)), None) for name in ("hydrology", "fuels")]
