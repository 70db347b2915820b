"""What a count of right guesses says about the chance behind it. The guesses are taken as independent."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

_Z = NormalDist().inv_cdf(0.975)


def share_interval(right: int, guesses: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    share, pull = right / guesses, _Z**2 / guesses
    centre, margin = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return max(0.0, (centre - margin) / (1 + pull)), min(1.0, (centre + margin) / (1 + pull))


def gain_interval(before: tuple[int, int], after: tuple[int, int]) -> tuple[float, float]:
    """Newcombe's 95% interval for the rise from one share to another, each given as (right, guesses)."""
    first, second = (right / guesses for right, guesses in (before, after))
    (first_low, first_high), (second_low, second_high) = share_interval(*before), share_interval(*after)
    return (
        second - first - math.hypot(second - second_low, first_high - first),
        second - first + math.hypot(second_high - second, first - first_low),
    )


def unseen_allowed_for(low: Any, high: Any, share: Any, trials: Any) -> tuple[Any, Any]:
    """A 95% interval for `share`, widened for what so many `trials` may all have missed. Arrays will do.

    Redrawing cannot show that: five cases of five come out the same every time.
    """
    unseen = _Z**2 / (trials + _Z**2)
    return np.minimum(low, share * (1 - unseen)), np.maximum(high, share + (1 - share) * unseen)
