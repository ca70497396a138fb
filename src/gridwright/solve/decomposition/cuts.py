"""Benders cuts, and the journal on disk that lets a killed decomposition resume."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.common.files import whole

log = logging.getLogger(__name__)


@dataclass
class Cuts:
    """estimate[which[i]] ≥ constant[i] + slopes[i]·x, where x is the master's decision."""

    which: np.ndarray
    constant: np.ndarray
    slopes: Any  # a matrix, dense or sparse
    prices: list[np.ndarray] = field(default_factory=list)  # by cut, if kept: `Answer.prices`

    @classmethod
    def through(cls, point: np.ndarray, values: np.ndarray, slopes: Any) -> "Cuts":
        """One cut for each estimate, with the given value and slope at `point`."""
        return cls(np.arange(len(values)), values - slopes @ point, slopes)


@dataclass
class Evaluation:
    """What the subproblems say of a decision."""

    point: np.ndarray
    cuts: Cuts
    values: np.ndarray  # whatever the caller needs to work out the decision's true cost

    @property
    def is_complete(self) -> bool:
        """Otherwise it has only cuts."""
        return bool(self.values.size)


Evaluate = Callable[[np.ndarray], Evaluation]


class Journal:
    """The evaluations of one decomposition, a file each. `key` names the inputs they hold for."""

    def __init__(self, folder: Path | str, key: str) -> None:
        self.folder, self.key = Path(folder), key[:16]

    def recall(self) -> list[Evaluation]:
        """What was saved under this key. Cuts for other inputs are not valid, and are removed."""
        evaluations = []
        for file in sorted(self.folder.glob("*.npz")):
            if not file.name.startswith(self.key):
                file.unlink()
                continue
            with np.load(file) as saved:
                entries = saved["slopes"], tuple(saved["places"])
                shape = len(saved["which"]), len(saved["point"])
                cuts = Cuts(saved["which"], saved["constant"], sparse.coo_array(entries, shape))
                if "price_ends" in saved:
                    cuts.prices = np.split(saved["prices"], saved["price_ends"])
                evaluations.append(Evaluation(saved["point"], cuts, saved["values"]))
        if evaluations:
            log.info("Resuming from the saved cuts of %d rounds", len(evaluations))
        return evaluations

    def record(self, number: int, evaluation: Evaluation) -> None:
        arrays = {"point": evaluation.point, "values": evaluation.values, **vars(evaluation.cuts)}
        slopes = sparse.coo_array(evaluation.cuts.slopes)
        arrays |= {"slopes": slopes.data, "places": np.array(slopes.coords)}
        if prices := arrays.pop("prices"):
            ends = np.cumsum([len(x) for x in prices])[:-1]
            arrays |= {"prices": np.concatenate(prices), "price_ends": ends}
        with whole(self.folder / f"{self.key}-{number:06}.npz") as draft, draft.open("wb") as file:
            np.savez(file, **arrays)

    def clear(self) -> None:
        for file in self.folder.glob("*.npz"):
            file.unlink()
