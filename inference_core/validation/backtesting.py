"""How often the guesses of an estimated chain are right on observations that it was not estimated from.

`measure` takes the matrix as true. For a chain counted from data that scores the guess on the noise that
chose it, takes the prior for the real starts, and takes the process to have no memory. A backtest holds
observations out instead.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from inference_core.basics import Goal, Indices, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain, checked_chain
from inference_core.checks import checked_goal, whole_number
from inference_core.validation.count_splits import score_splits
from inference_core.validation.cross_validation import CrossValidation, cross_validate
from inference_core.validation.scores import Guesser, Scores
from inference_core.validation.tallies import final_states, thin_rows

if TYPE_CHECKING:
    from pandas import DataFrame

Method: TypeAlias = Literal["sequences", "blocks", "counts"]

# With enough data any process shows some memory; a lead below this would change nobody's mind.
_LEAST_LEAD = 0.005
# Two tests are made, on tables whose guesses are unsteady where data are few, so one margin is too little.
_MEMORY_MARGINS = 1.4


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Shares of held-out cases guessed right, by the chain and by its rivals.

    Attributes
    ----------
    success : float
        The chain's best guess.
    interval : (float, float)
        Its 95% interval.
    blind, stay : float
        Naming the commonest answer whatever is seen, and naming the state seen.
    hindsight : float
        The blind guess, chosen knowing all the cases. It differs from `blind` only where answers are about
        equally common: what is commonest in the rest is then rarer in the fold, which makes `blind` too easy
        to beat. So this is the figure that the chain is held to.
    direct : float or None
        Guessing from a table of the pairs t steps apart, with no chain. None from counts alone.
    method : "sequences", "blocks" or "counts"
        What was held out: whole sequences, blocks of time, or a share of each count.
    lift_interval : (float, float)
        The 95% interval of `success` − `hindsight`.
    memory : bool or None
        Whether the process shows memory that a chain cannot hold: the direct guess clearly beats the
        chain's, or the second of `next_step` clearly beats the first. None from counts alone.
    next_step : (float, float) or None
        Guessing one step ahead from the present state, and from it and the one before.
    thin : (k,) int array
        The states whose rows rest on fewer than 30 observations, or 3 for each link; the commonest first.
    thin_share : float
        The share of all counted steps that leave those states.
    final : (m,) int array
        The states that the data enter but never leave. No case starts in one.
    finished_early : float
        A run that finishes is still a case t steps later, while one that is cut short drops out. This is
        the smaller of those two kinds, as a share of the cases: how far they may lean to the final states.
    cases : float
        How many pairs were tested, by weight. From counts alone, the steps counted.
    """

    success: float
    interval: tuple[float, float]
    blind: float
    stay: float
    hindsight: float
    direct: float | None
    method: Method
    lift_interval: tuple[float, float]
    memory: bool | None
    next_step: tuple[float, float] | None
    thin: Indices
    thin_share: float
    final: Indices
    finished_early: float
    cases: float
    t: int
    goal: Goal

    @property
    def beats_blind(self) -> bool:
        """Whether seeing the state clearly helps: the interval of the lift lies above 0."""
        return self.lift_interval[0] > 1e-12

    def to_frame(self) -> "DataFrame":
        """A pandas table with a row for the chain's guess and for each rival that could be scored."""
        from pandas import DataFrame

        rivals = {"blind": self.blind, "stay": self.stay, "direct": self.direct}
        rows = [(name, rate, np.nan, np.nan) for name, rate in rivals.items() if rate is not None]
        return DataFrame(
            [("chain", self.success, *self.interval), *rows], columns=["guess", "success", "low", "high"]
        )

    def __str__(self) -> str:
        low, high = (100 * end for end in self.interval)
        digits = 0 if high - low >= 2 else 1 if high - low >= 0.2 else 2

        def rate(share: float) -> str:
            """With more digits where it would otherwise read as 0."""
            needed = -math.floor(math.log10(100 * share)) if share > 1e-11 else 0
            return f"{share:.{max(digits, needed)}%}"

        return (
            f"On cases it had not seen, the guess was right {rate(self.success)} of the time "
            f"({low:.{digits}f} to {high:.{digits}f}). Knowing nothing gets {rate(self.hindsight)}."
        )

    def __repr__(self) -> str:
        return f"<Backtest of {self.goal} at t = {self.t}, from {self.method}. {self}>"


def backtest(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    seed: int = 0,
    samples: int | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Score the best guess across `t` steps on observations held out of the estimate.

    A chain that keeps its sequences is cross-validated in ten folds. One with counts alone has each count
    split at random, which takes the process to have no memory and cannot test that. Either way the starts
    are those of the data, and the chain's own prior plays no part.

    Parameters
    ----------
    chain : Chain
        Estimated from observations, so that `chain.counts` is not None.
    t : int
        Steps between the start and the end.
    goal : "prediction" or "retrodiction"
    seed : int
        Decides which observations are held out together.
    samples : int, optional
        Score only about so many of the held-out cases, for a large chain with hubs or a long `t`.
        The interval widens to match.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Raises
    ------
    InputError
        If the chain has no counts, or too few to hold any out.

    Examples
    --------
    >>> from inference_core import backtest, read_chain
    >>> lights = read_chain([["green", "amber", "red"] * 4] * 30)
    >>> found = backtest(lights, 3, "prediction")
    >>> found.success, round(found.blind, 2), found.method, found.memory
    (1.0, 0.33, 'sequences', False)
    """
    chain, t, goal = checked_chain(chain), whole_number(t, "t"), checked_goal(goal)
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    samples = None if samples is None else whole_number(samples, "samples")
    counts = chain.counts
    if counts is None:
        raise InputError(
            "A backtest needs observations, and this chain has no counts. Read it from sequences or from a "
            "table of counts; for a chain that is known exactly, `measure` gives the exact figure."
        )
    report = portion(progress, 0, 1)
    totals = counts.sum(axis=1)
    scores: Scores
    method: Method
    direct = memory = next_step = None
    finished_early = 0.0
    if chain.sequences is None:
        scores, method = score_splits(chain, t, goal, random, samples, report), "counts"
        cases = trials = float(totals.sum())
    else:
        found = cross_validate(chain, chain.sequences, t, goal, random, samples, report)
        scores, method = found.scores, "blocks" if found.in_blocks else "sequences"
        cases, trials = float(scores.cases.sum()), scores.sample_size
        direct, memory, finished_early = scores.rate("direct"), _shows_memory(found), found.finished_early
        if found.next_step:
            next_step = found.next_step.rate("direct"), found.next_step.rate("two states")
    hindsight: Guesser = "blind" if method == "counts" else "hindsight"
    final = final_states(counts)
    thin = np.flatnonzero(thin_rows(counts) & ~final & (totals > 0))
    thin = thin[np.argsort(-totals[thin], kind="stable")]
    return Backtest(
        success=scores.rate("chain"),
        interval=scores.interval("chain", trials),
        blind=scores.rate("blind"),
        stay=scores.rate("stay"),
        hindsight=scores.rate(hindsight),
        direct=direct,
        method=method,
        lift_interval=scores.lead("chain", hindsight),
        memory=memory,
        next_step=next_step,
        thin=read_only(thin),
        thin_share=float(totals[thin].sum() / totals.sum()),
        final=read_only(np.flatnonzero(final)),
        finished_early=finished_early,
        cases=cases,
        t=t,
        goal=goal,
    )


def _shows_memory(found: CrossValidation) -> bool:
    def clearly(lead: tuple[float, float], excused: float = 0) -> bool:
        mean, margin = (lead[1] + lead[0]) / 2, (lead[1] - lead[0]) / 2
        return mean > _LEAST_LEAD and mean - _MEMORY_MARGINS * margin > excused

    # The direct guess can learn which runs were kept for finishing early, and that is no memory.
    return clearly(found.scores.lead("direct", "chain"), found.finished_early) or (
        found.next_step is not None and clearly(found.next_step.lead("two states", "direct"))
    )
