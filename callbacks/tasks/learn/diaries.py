"""The lesson's step on data: the weather chain estimated from diaries, and what such estimates promise."""

from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from inference_core import Chain
from layouts.settings.learn import DIARIES, DIARY_LENGTHS

_AVERAGED_OVER = 400
# Its first diary, on which the step opens, is close to the average.
_SEED = 3


class Diary(TypedDict):
    """Each list or array has an entry for each length of diary."""

    #: The shares of the days counted; a row of zeros for a weather that was never followed by another.
    matrices: list[NDArray[np.float64]]
    #: How often its best guesses of tomorrow are right within the diary, and on the days to come.
    promised: NDArray[np.float64]
    real: NDArray[np.float64]


class Diaries(TypedDict):
    days: list[int]
    each: list[Diary]
    averaged_over: int
    mean_promised: NDArray[np.float64]
    mean_real: NDArray[np.float64]
    #: The success of one who knows the true chain.
    best: float


def diaries(chain: Chain) -> Diaries:
    """A longer diary continues a shorter one. Where two guesses tie, either is as likely to be made."""
    usual = chain.with_prior("stationary").prior
    counts = _counts(chain, usual)
    most = counts.max(axis=-1, keepdims=True)
    guesses = (counts == most) / (counts == most).sum(axis=-1, keepdims=True)
    promised = most.sum(axis=(-2, -1)) / counts.sum(axis=(-2, -1))
    real = (guesses * chain.matrix).sum(axis=-1) @ usual
    shares = counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1)
    return {
        "days": list(DIARY_LENGTHS),
        "each": [
            {"matrices": list(shares[k]), "promised": promised[k], "real": real[k]} for k in range(DIARIES)
        ],
        "averaged_over": _AVERAGED_OVER,
        "mean_promised": promised.mean(axis=0),
        "mean_real": real.mean(axis=0),
        "best": float(chain.matrix.max(axis=1) @ usual),
    }


def _counts(chain: Chain, usual: NDArray[np.float64]) -> NDArray[np.float64]:
    """(diaries, lengths, n, n): how often each step occurs in the first days of each diary."""
    n, generator = len(chain), np.random.default_rng(_SEED)
    bounds, each = chain.matrix.cumsum(axis=1)[:, :-1], np.arange(_AVERAGED_OVER)
    today = generator.choice(n, _AVERAGED_OVER, p=usual)
    counts, kept = np.zeros((_AVERAGED_OVER, n, n)), []
    for day in range(2, DIARY_LENGTHS[-1] + 1):
        tomorrow = (generator.random(_AVERAGED_OVER)[:, None] >= bounds[today]).sum(axis=1)
        counts[each, today, tomorrow] += 1
        today = tomorrow
        if day in DIARY_LENGTHS:
            kept.append(counts.copy())
    return np.stack(kept, axis=1)
