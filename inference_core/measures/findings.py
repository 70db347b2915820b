"""When a guess counts as better than the blind one, and when it rests on too few observations."""

import numpy as np

from inference_core.basics import Mask, Matrix
from inference_core.chains.sequences import in_observations
from inference_core.findings import Finding

# A lead of under a point is none, unless the blind guess is so poor that it is a tenth of it.
_LEAST_LIFT, _LEAST_RELATIVE_LIFT = 0.01, 0.1
# Under 30 observations a probability is unsure by some 18 points; under 3 a link, many links are unseen.
_THIN_ROW, _THIN_LINK = 30, 3

NO_LIFT = Finding(
    "no lift", "Nothing beats the blind guess: naming the commonest answer every time does about as well."
)


def leads(success: float, blind: float) -> bool:
    return success - blind > min(_LEAST_LIFT, _LEAST_RELATIVE_LIFT * blind)


def thin_rows(counts: Matrix, unit: float) -> Mask:
    """The rows with too few observations to rely on, where a count of `unit` is worth one."""
    observations = in_observations(counts.sum(axis=1), unit)
    return np.asarray(observations < np.maximum(_THIN_ROW, _THIN_LINK * (counts != 0).sum(axis=1)))
