"""`reach`: prediction and retrodiction with no fixed t."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError, Progress, Time, portion, read_only
from inference_core.chains.chain import Chain, absorbing_states, checked_process
from inference_core.chains.names import checked_states
from inference_core.chains.people import session_owners
from inference_core.checks import positive_number, whole_number
from inference_core.findings import Finding
from inference_core.measures.shares import unseen_allowed_for
from inference_core.numerics.storage import frozen
from inference_core.outcomes import findings
from inference_core.outcomes.deadline import Deadline
from inference_core.outcomes.models import is_estimate, redrawing_work, redrawn_runs, runs_to, trials
from inference_core.outcomes.observed import Observed, observed_share
from inference_core.outcomes.result import Reach
from inference_core.outcomes.runs import Runs

# Each part may take about this many passes over a link: a second or two.
_WORK = 1e9
_FEWEST_PASSED = 10
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_REDRAWING = 40, 200, 20 * _WORK


def reach(
    chain: Chain,
    states: ArrayLike,
    *,
    within: Time | None = None,
    rows: ArrayLike | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Reach:
    """The chance of getting to any of `states`, how long that takes, from where, and through what.

    Runs begin as in `chain.starts`, or where that is not known as the prior says.

    Parameters
    ----------
    chain : Chain, MemoryChain or Rates
    states : a name or a position, or several
    within : int or float, optional
        Count only the runs that get there in so many steps, or for rates in this time.
    rows : names or positions, optional
        Where `through` is wanted. By default that is everywhere, or on a large chain at its busiest states.
    seed : int
        For the intervals of an estimate, which come from resampling its cases.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Examples
    --------
    >>> from inference_core import Chain, reach
    >>> steps = [[0, 0.4, 0, 0.6], [0.25, 0, 0.5, 0.25], [0, 0, 1, 0], [0, 0, 0, 1]]
    >>> shop = Chain(steps, {"home": 1}, ["home", "cart", "order", "gone"])
    >>> found = reach(shop, "order")
    >>> round(found.overall, 4), found.chance.round(4)
    (0.2222, array([0.2222, 0.5556, 1.    , 0.    ]))
    """
    targets = np.unique(checked_states(states, checked_process(chain).labels))
    if not len(targets):
        raise InputError("states must name at least one state to reach.")
    if within is not None:
        within = (positive_number if chain.continuous else whole_number)(within, "within")
    asked = None if rows is None else checked_states(rows, chain.labels)
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    runs = runs_to(chain, np.bincount(targets, minlength=len(chain)) > 0)
    with np.errstate(all="ignore"):  # a mean time may be infinite, or have no runs
        solved = _solved(runs, within)
        arriving, chance = runs.by_state(solved.chance, runs.starts), _chances(runs, within, solved)
        overall, time = float(chance[-1]), solved.time()
        portion(progress, 0, 1)(0.1)
        through = _passing(runs, solved, asked) / (overall or 1)
        bounds = _intervals(chain, runs, within, chance, solved.work, random, portion(progress, 0.3, 1))
        observed = _observed(chain, runs, within)
        noticed = (
            *chain.evidence.findings,
            *findings.of_evidence(chain),
            findings.UNREACHABLE if not (runs.live | runs.goal)[runs.starts.ravel() > 0].any() else None,
            _misfit(runs, observed) if observed else None,
            findings.open_ended(observed) if observed else None,
            findings.UNAVOIDABLE if within is None and (runs.live | runs.goal).all() else None,
            findings.NO_INTERVALS if bounds is None and is_estimate(chain) else None,
            findings.partly_through(np.isfinite(through[chance[:-1] > 0]).sum())
            if np.isnan(through).any()
            else None,
        )
        return Reach(
            chance=read_only(chance[:-1]),
            steps=read_only(runs.by_state(time, runs.shares) / chance[:-1]),
            origins=read_only(arriving / (overall or 1)),
            through=read_only(np.minimum(through, 1)),
            overall=overall,
            overall_steps=float(runs.by_state(time, runs.starts).sum() / chance[-1]),
            interval=None if bounds is None else (float(bounds[-1, 0]), float(bounds[-1, 1])),
            intervals=None if bounds is None else read_only(bounds[:-1]),
            observed=observed.share if observed else None,
            observed_within=observed.within if observed else None,
            cut_short=observed.cut_short if observed else 0.0,
            starts=read_only(runs.starts.sum(axis=1)),
            routes=frozen(runs.routes() / (_chances(runs, None, runs)[-1] or 1)),
            states=read_only(targets),
            within=within,
            findings=tuple(filter(None, noticed)),
            chain=chain,
        )


def _solved(runs: Runs, within: Time | None) -> Runs | Deadline:
    return runs if within is None else Deadline(runs, within)


def _chances(runs: Runs, within: Time | None, solved: Runs | Deadline | None = None) -> Array:
    """From each state, and last from the starts."""
    chance = (solved or _solved(runs, within)).chance
    return np.minimum(np.append(runs.by_state(chance, runs.shares), runs.starts.ravel() @ chance), 1)


def _passing(runs: Runs, solved: Runs | Deadline, asked: Indices | None) -> Array:
    # A run that passes through a state visits it at least once.
    at_most = np.where(runs.wanted, np.inf, runs.by_state(runs.stays * (solved.chance > 0), 1))
    if asked is None:
        busiest = np.argsort(
            -np.where(runs.wanted, np.inf, runs.by_state(runs.stays * solved.chance)), kind="stable"
        )
        asked = busiest[: max(int(_WORK / solved.work_for_a_state), _FEWEST_PASSED)]
    asked, found = asked[at_most[asked] != 0], np.where(at_most == 0, 0, np.nan)
    found[asked] = solved.passing(asked)
    return found


def _intervals(
    chain: Chain,
    runs: Runs,
    within: Time | None,
    chance: Array,
    work: float,
    random: np.random.Generator,
    progress: Progress,
) -> Array | None:
    """Normal in arcsin √chance, where the spread hardly depends on the chance."""
    from scipy.special import stdtrit

    work += redrawing_work(chain)
    if not is_estimate(chain) or _FEWEST_DRAWS * work > _MOST_REDRAWING:
        return None
    count, angles = int(np.clip(_WORK / work, _FEWEST_DRAWS, _MOST_DRAWS)), []
    for done, redrawn in zip(range(count), redrawn_runs(chain, runs, random), strict=False):
        progress(done / count)
        angles.append(np.arcsin(np.sqrt(_chances(redrawn, within))))
    freedom = min(count, people.count if (people := session_owners(chain.sequences)) else count) - 1
    margin = stdtrit(freedom, 0.975) * np.std(angles, axis=0, ddof=1)
    ends = np.sin(np.clip(np.arcsin(np.sqrt(chance)) + np.outer([-1, 1], margin), 0, np.pi / 2)) ** 2
    return np.column_stack(unseen_allowed_for(ends[0], ends[1], chance, trials(chain, runs, within)))


def _observed(chain: Chain, runs: Runs, within: Time | None) -> Observed | None:
    if chain.sequences is None:
        return None
    lost = runs.by_state((runs.live | runs.goal).astype(float)) == 0
    # A state that was merely seen last says nothing of how its cases would have gone on.
    stuck = absorbing_states(chain)
    lost[stuck] &= chain.evidence.final[stuck]
    return observed_share(chain.sequences.unshifted, runs.wanted, lost, within)


def _misfit(runs: Runs, observed: Observed) -> Finding | None:
    with suppress(InputError):  # the cases were followed for too long to step through
        return findings.misfit(observed, lambda within: _chances(runs, within)[-1])
    return None
