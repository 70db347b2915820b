"""How a goal's measures depend on the settings."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from inference_core.basics import Goal, Progress
from inference_core.sweeps.cells import System
from inference_core.sweeps.result import Sweep
from inference_core.sweeps.study import Study


def sweep(
    system: System | Callable[..., System],
    goal: Goal,
    *,
    repeats: int = 1,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Sweep:
    """Success, entropy and gain at every combination of the settings.

    Parameters
    ----------
    system : Chain, Rates, MemoryChain, Quench, or a callable that makes one
        Such as `ring_network`, `Quench` or a function of your own.
    goal : {"prediction", "retrodiction"}
    repeats : int
        Above 1, the system also gets ``seed`` = 0, 1, ..., the same at every setting.
    options : dict, optional
        Further arguments of `walk`, such as `step` or `locked`, or for a quench of `extremal_potential`.
    executor : concurrent.futures.Executor, optional
        Shares out the work, and gives the same numbers. It must be able to pickle `system`.
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.
    **settings
        `t`, `lam` (0 by default) and the system's own arguments. A list, range or array is swept, and
        anything else is held. For a chain, `lam` is the distance along `walk`, where below 0 is easier
        to guess. For a quench it is the strength of `extremal_potential`, where above 0 is easier.

    Returns
    -------
    Sweep
        A case with no answer is NaN, and a walk that converges before λ gives its end; `findings` tell
        of both. A million cases are allowed, and without an executor about an hour's work.

    Examples
    --------
    >>> from inference_core import ring_network, sweep
    >>> print(sweep(ring_network, "retrodiction", t=[2, 12], lam=-1, repeats=10).gain.mean(axis=1).round(3))
    [0.058 0.022]
    """
    return Study(system, goal, settings, repeats=repeats, options=options).run(
        executor=executor, progress=progress
    )
