"""The settings of a policy for water: the analysis `hydrothermal`, and its check of a plan."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridwright.common.settings import NonNegative, Rate, Settings, Share
from gridwright.scenarios.settings import Clustered, CutBlocks

MONTH_H = 730.0
Simulations = Annotated[int, Field(ge=2, le=100_000)]


class WaterPolicy(Settings):
    months: Annotated[int, Field(ge=1, le=1200)] = 60
    """How many months to operate, of 730 h each."""
    first_month: Annotated[int, Field(ge=1, le=12)] = 1
    """Of the calendar."""
    discount_rate: Rate = 0.1
    """A year. The first month is not discounted."""
    blocks: CutBlocks | None = None
    """Load blocks for each month. The default is 5, or fewer if fewer hours differ."""
    periods: Clustered | None = None
    """Or representative periods for each month, which have ramps, starts and batteries."""
    inflows: Literal["independent", "markov"] = "independent"
    """With `markov`, each month is wet or dry, and follows the month before as in the history."""
    first_inflow: dict[str, NonNegative] | None = None
    """The first month's inflow, for each column of `inflow_history`."""
    end_value: Literal["cyclic", "none"] = "cyclic"
    """With `cyclic` the last twelve months repeat for ever, and count in the costs."""
    risk_weight: Share = 0
    """In each month, the weight on the CVaR of the cost to go. The rest is on its mean."""
    confidence: Annotated[float, Field(ge=0, lt=1)] = 0.95
    """The CVaR is the mean of the dearest 1 − `confidence` of a month's outcomes."""
    simulations: Simulations = 2000
    """Paths of inflow on which the policy is simulated."""
    foresight_paths: Simulations | None = None
    """Solve only so many of them with foresight too, to save time. The default is all."""
    seed: Annotated[int, Field(ge=0)] = 1
    """Of the paths."""
    streams: Annotated[int, Field(ge=1, le=64)] = 2
    """Series of passes that run side by side: the most threads or workers that can be used."""
    max_rounds: Annotated[int, Field(ge=1, le=100_000)] = 1000
    """Then stop with the policy so far, and report its gap."""

    @model_validator(mode="after")
    def _check_policy(self) -> Self:
        if self.blocks and self.periods:
            raise ValueError("blocks and periods each say how to model a month. Keep one of them.")
        if self.end_value == "cyclic" and self.discount_rate <= 0:
            raise ValueError(
                "with end_value: cyclic and no discounting, the cost has no end. Give a "
                "discount_rate above 0, or set end_value: none."
            )
        if not self.risk_weight and self.confidence != 0.95:
            raise ValueError("confidence serves risk_weight, which is 0. Set that, or remove it.")
        if (self.foresight_paths or 0) > self.simulations:
            raise ValueError("foresight_paths are among the simulations. Give at most that many.")
        return self

    @property
    def discount(self) -> float:
        """From one month to the next."""
        return float((1 + self.discount_rate) ** (-1 / 12))

    def calendar_month(self, step: int) -> int:
        """Steps count from 0."""
        return (self.first_month - 1 + step) % 12 + 1
