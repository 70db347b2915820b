"""Who each observed sequence was, and when. It stays in memory: no link, export or saved work holds it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Indices, Mask
from inference_core.chains.sequences import Sequences


@dataclass(frozen=True, eq=False, repr=False)
class CaseLog:
    """It goes with k sequences of m observations."""

    #: (k,) texts, or the cases' numbers from 1 where the file has no ids.
    ids: NDArray[Any]
    #: (k,): whether a sequence is known to be over, whatever its last state.
    ended: Mask
    #: (m,), or None if the file tells no times.
    moments: NDArray[Any] | None = None
    #: How many of `moments` make a `time_unit`, which is "" for bare numbers.
    per_unit: float = 1.0
    time_unit: str = ""
    #: The moment at which the log ends. None where each case has a clock of its own, such as its age.
    now: float | None = None

    def take(self, sequences: Sequences, chosen: Indices) -> "CaseLog":
        """The log of `sequences.take(chosen)`."""
        moments = self.moments
        if moments is not None:
            moments = moments[
                replace(sequences, states=np.arange(len(moments), dtype=np.int32)).take(chosen).states
            ]
        return replace(self, ids=self.ids[chosen], ended=self.ended[chosen], moments=moments)


def numbered_log(sequences: Sequences) -> CaseLog:
    """For sequences that have come without their file."""
    return CaseLog(np.arange(1, len(sequences) + 1), np.zeros(len(sequences), bool))
