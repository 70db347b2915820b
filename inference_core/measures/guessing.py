"""The best guess from each state that may be seen.

With M = T^t and P = p M, the hidden state has the distribution

    prediction, seeing j:    M[j, ·]                with weight p[j]
    retrodiction, seeing i:  p M[·, i] / P[i]       with weight P[i]

and the best guess is its likeliest entry. The success rate is the weighted mean of that entry.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inference_core.basics import Array, Goal, Indices, Mask, Progress, Time, read_only
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.estimation import unit_weight
from inference_core.chains.names import checked_states
from inference_core.checks import checked_goal
from inference_core.display import Table, counted
from inference_core.dynamics import propagate
from inference_core.findings import Inheriting
from inference_core.measures.findings import thin_rows

if TYPE_CHECKING:
    from pandas import DataFrame

RUNNERS_UP = 3
_PRINTED_ROWS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Guesses(Inheriting):
    """What to guess on seeing each of the n states. Every array is indexed by the state seen.

    Attributes
    ----------
    best : (n,) int array
        The state to name; the first of equals. −1 where the state seen is never reached.
    chance : (n,) array
        How often that guess is right, given the state seen; 0 where there is no guess.
    entropy : (n,) array
        The doubt that is left, in nats.
    weight : (n,) array
        The share of cases in which the state is seen.
    stay : (n,) array
        The chance that the hidden state is the one seen.
    runners_up, runner_up_chances : (n, 3) arrays
        The next likeliest states and their chances; −1 and 0 where there are fewer.
    observations : (n,) array or None
        For an estimated chain, the steps counted out of the state (prediction) or into it (retrodiction).
    thin : (n,) bool array
        Where those are fewer than 30, or than 3 for each link. All False for an exact chain, and for a start
        that the data enter but never leave.
    states : (k,) int array
        The states that were worked out. Any other has −1 for its guesses and NaN for their figures.
    """

    best: Indices
    chance: Array
    entropy: Array
    weight: Array
    stay: Array
    runners_up: Indices
    runner_up_chances: Array
    observations: Array | None
    thin: Mask
    states: Indices
    t: Time
    goal: Goal
    chain: Chain

    @property
    def success(self) -> float:
        """How often the guess is right over all cases, as `measure` gives it. NaN if states were left out."""
        return float(np.minimum(self.weight @ self.chance, 1))

    def distribution(self, state: int | str) -> Array:
        """The whole (n,) distribution of the hidden state, on seeing `state` (a position or a name).

        It is all zeros for a state that is never reached.
        """
        seen = checked_states([state], self.chain.labels)
        return read_only(propagate(self.chain, self.t, lines=1).distributions(self.goal, seen).toarray()[0])

    def columns(self, states: ArrayLike | None = None) -> dict[str, list[Any]]:
        """The table as plain lists by heading, for `states` or else all that were worked out.

        States go by name, and None stands where there is no guess.
        """
        rows = self.states if states is None else checked_states(states, self.chain.labels)
        names = np.array([*self.chain.labels, None], dtype=object)
        table: dict[str, NDArray[Any]] = {
            "state": names[rows],
            "best": names[self.best[rows]],
            "chance": self.chance[rows],
        }
        for rank in range(RUNNERS_UP):
            table[f"runner_up_{rank + 1}"] = names[self.runners_up[rows, rank]]
            table[f"runner_up_{rank + 1}_chance"] = self.runner_up_chances[rows, rank]
        table |= {"entropy": self.entropy[rows], "weight": self.weight[rows]}
        if self.observations is not None:
            table["observations"] = self.observations[rows]
        return {heading: values.tolist() for heading, values in table.items()}

    def to_frame(self) -> "DataFrame":
        """`columns()` as a pandas table, with a row for each state."""
        from pandas import DataFrame

        return DataFrame(self.columns())

    def _title(self) -> str:
        n, task = len(self.best), f"{self.goal} at t = {self.t}"
        if len(self.states) < n:
            return f"Guesses for {len(self.states):,} of {n:,} states, {task}"
        return f"Guesses for {counted(n, 'state')}, {task}: right {self.success:.1%} of the time"

    def _table(self) -> Table:
        commonest = self.states[np.argsort(-self.weight[self.states], kind="stable")[:_PRINTED_ROWS]]
        labels = self.chain.labels
        rows = [
            [
                labels[k],
                labels[self.best[k]] if self.best[k] >= 0 else "(never reached)",
                f"{self.chance[k]:.1%}",
                f"{self.entropy[k]:.2f}",
                f"{self.weight[k]:.1%}",
            ]
            for k in np.sort(commonest)
        ]
        notes = ["These are the commonest states; .to_frame() has all."] * (len(rows) < len(self.states))
        return Table(self._title(), ["seen", "best guess", "chance", "doubt (nats)", "share"], rows, notes)

    def __repr__(self) -> str:
        return f"<{self._title()}>"


def guesses(
    chain: Chain, t: Time, goal: Goal, *, states: ArrayLike | None = None, progress: Progress | None = None
) -> Guesses:
    """The best guess across a time `t` for each state seen, with its chance and its runners-up.

    The chain is taken as exact. For one that was estimated, `backtest` says how the guesses really fare.

    Parameters
    ----------
    chain : Chain or Rates
    t : int or float
        Steps between the start and the end; for rates, any positive time.
    goal : "prediction" or "retrodiction"
        Guess the end on seeing the start, or the start on seeing the end.
    states : (k,) positions or names, optional
        Work out only these, for a chain too large to do whole. `weight` is given for all the same.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Examples
    --------
    >>> from inference_core import Chain, guesses
    >>> weather = Chain([[0.9, 0.1], [0.6, 0.4]], labels=["dry", "wet"])
    >>> found = guesses(weather, 1, "retrodiction")
    >>> found.best, found.chance.round(2), found.weight
    (array([0, 1]), array([0.6, 0.8]), array([0.75, 0.25]))
    """
    t, goal = checked_time(checked_process(chain), t), checked_goal(goal)
    n = len(chain)
    rows = np.arange(n) if states is None else np.unique(checked_states(states, chain.labels))
    propagator = propagate(chain, t, lines=len(rows))
    found = propagator.guesses(goal, None if states is None else rows, 1 + RUNNERS_UP, progress)

    def by_state(values: NDArray[Any], blank: float) -> NDArray[Any]:
        whole = np.full((n, *values.shape[1:]), blank)
        whole[rows] = values
        return read_only(whole)

    predicting = goal == "prediction"
    counts = chain.counts if predicting or chain.counts is None else chain.counts.T
    thin = np.zeros(n, dtype=bool) if counts is None else thin_rows(counts, unit_weight(chain))
    if predicting and thin.any():
        thin &= ~chain.evidence.final
    return Guesses(
        best=by_state(found.best[:, 0], -1),
        chance=by_state(found.chance[:, 0], np.nan),
        entropy=by_state(found.entropy, np.nan),
        weight=read_only(np.array(chain.prior if predicting else propagator.final)),
        stay=by_state(found.same, np.nan),
        runners_up=by_state(found.best[:, 1:], -1),
        runner_up_chances=by_state(found.chance[:, 1:], np.nan),
        observations=None if counts is None else read_only(counts.sum(axis=1) / unit_weight(chain)),
        thin=read_only(thin),
        states=read_only(rows),
        t=t,
        goal=goal,
        chain=chain,
    ).inheriting(chain.evidence.findings)
