"""The two figures that the Analyse page sets side by side: the model's, and that of held-out cases."""

from typing import TypedDict

import numpy as np

from callbacks.tasks.shared.sources import ChainSize
from inference_core import Backtest, Chain, Guesses, guesses
from inference_core.basics import Goal, Progress
from inference_core.measures import leads
from inference_core.work_limits import Workload
from layouts.settings.common import Guessing

EXPONENTIAL_STEPS = 2**12


class ModelFigures(TypedDict):
    """The chain taken as exact."""

    success: float
    #: The standard error of a sampled figure, and how many states were drawn; otherwise 0 and None.
    error: float
    samples: int | None
    blind: float
    stay: float
    beats_blind: bool


class HeldOut(TypedDict):
    success: float
    interval: tuple[float, float]
    blind: float
    stay: float
    #: As many decimals as the interval can bear.
    digits: int
    lift_interval: tuple[float, float]
    beats_blind: bool


def exact_figures(found: Guesses) -> ModelFigures:
    return _model_figures(found, found.success, 0.0, None, float(found.weight @ found.stay))


def sampled_figures(chain: Chain, t: float, goal: Goal, samples: int, progress: Progress) -> ModelFigures:
    """From states drawn as often as they are seen, each of which is treated exactly."""
    weight = guesses(chain, t, goal, states=[]).weight
    drawn = np.random.default_rng(0).choice(len(chain), samples, p=weight / weight.sum())
    found = guesses(chain, t, goal, states=drawn, progress=progress)
    chances = found.chance[drawn]
    error = float(chances.std(ddof=1) / np.sqrt(samples))
    return _model_figures(found, float(chances.mean()), error, samples, float(found.stay[drawn].mean()))


def _model_figures(
    found: Guesses, success: float, error: float, samples: int | None, stay: float
) -> ModelFigures:
    hidden = found.chain.prior
    if found.goal == "prediction":
        hidden = guesses(found.chain, found.t, "retrodiction", states=[]).weight
    blind = float(hidden.max())
    return {
        "success": success,
        "error": error,
        "samples": samples,
        "blind": blind,
        "stay": stay,
        "beats_blind": leads(success - 2 * error, blind),
    }


def held_out(found: Backtest) -> HeldOut:
    return {
        "success": found.success,
        "interval": found.interval,
        "blind": found.hindsight,
        "stay": found.stay,
        "lift_interval": found.lift_interval,
        "digits": found.digits,
        "beats_blind": found.beats_blind,
    }


def steps_of(question: Guessing) -> int:
    """t or, for rates, a number of steps whose power costs about what an exponential does."""
    return EXPONENTIAL_STEPS if question.continuous else question.t


def pass_operations(size: ChainSize, t: int, limit: float) -> float:
    """One pass over the states, for a chain that is not built yet. Sampling keeps it near `limit`."""
    return min(Workload(size.states, t, size.links).score, 2 * limit)
