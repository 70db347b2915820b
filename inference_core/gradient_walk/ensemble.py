"""The walks of many chains, read at chosen λ."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from inference_core.basics import Goal, InputError, Progress, Time, portion
from inference_core.chains.chain import Chain
from inference_core.dynamics.results import Measures
from inference_core.gradient_walk.walk import walk
from inference_core.measures.measuring import measure

#: The measures at one λ and whether the walk converged before it, or why there are none.
Reading: TypeAlias = tuple[Measures, bool] | InputError


def read_walks(
    chains: Sequence[Chain],
    t: Time,
    goal: Goal,
    lams: Sequence[float],
    options: Mapping[str, Any],
    progress: Progress,
) -> list[list[Reading]]:
    """For each chain, a reading at each of `lams`, which hold 0. `options` are those of `walk`."""
    return [
        _read_walk(chain, t, goal, lams, options, portion(progress, k / len(chains), (k + 1) / len(chains)))
        for k, chain in enumerate(chains)
    ]


def _read_walk(
    chain: Chain, t: Time, goal: Goal, lams: Sequence[float], options: Mapping[str, Any], progress: Progress
) -> list[Reading]:
    samples = options.get("samples")
    readings: dict[float, Reading] = {0.0: (measure(chain, t, samples=samples), False)}
    # Outwards on each side, so that a walk too large to keep is replayed only once.
    wanted = sorted(set(lams) - {0.0}, key=lambda lam: (lam > 0, abs(lam)))
    if wanted:
        path = walk(chain, t, goal, span=(min(lams), max(lams)), progress=portion(progress, 0, 1), **options)
        for lam in wanted:
            end, stop = (0, path.lower_stop) if lam < 0 else (-1, path.upper_stop)
            if abs(lam) < abs(path.lambdas[end]):
                readings[lam] = measure(path.at(lam), t, samples=samples), False
            elif stop == "step limit" and lam != path.lambdas[end]:
                readings[lam] = InputError("The walk runs out of steps before it reaches λ.")
            else:
                readings[lam] = path.measures[end], stop == "converged"
            progress(1.0)
    return [readings[lam] for lam in lams]
