"""How often the guesses of an estimated chain are right on observations that it was not estimated from.

`measure` takes the matrix as true. For a chain counted from data that scores the guess on the noise that
chose it, takes the prior for the real starts, and takes the process to have no memory. A backtest holds
observations out instead.
"""

from dataclasses import replace

import numpy as np

from inference_core.basics import Goal, InputError, Mask, Progress, portion, read_only
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.estimation import unit_weight
from inference_core.chains.memory import MemoryChain
from inference_core.checks import checked_goal, whole_number
from inference_core.measures.findings import thin_rows
from inference_core.validation.count_splits import CountCheck
from inference_core.validation.findings import backtest_findings
from inference_core.validation.from_sequences import SequenceCheck
from inference_core.validation.refits import Keep, ModelCheck
from inference_core.validation.result import Backtest
from inference_core.validation.scores import Guesser, Scores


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

    A chain that keeps its sequences is cross-validated in ten folds of whole cases, allowing for those that
    were cut short. One with counts alone has each count split at random, which takes the process to have no
    memory and cannot test that. Either way the starts are those of the data, and the chain's own prior
    plays no part.

    Parameters
    ----------
    chain : Chain
        Estimated from observations, so that `chain.counts` is not None. A model from `fit_memory` is
        fitted anew, with as many substates, without each of up to five folds.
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
    samples = None if samples is None else whole_number(samples, "samples")
    return Backtester(chain, whole_number(seed, "seed", 0)).backtest(
        t, goal, samples, portion(progress, 0, 1)
    )


class Backtester:
    """Backtests of one chain, which share what is held out and what is estimated from the rest."""

    def __init__(self, chain: Chain, seed: int = 0, keep: Keep = lambda fit: fit()) -> None:
        if chain.evidence.changed:
            raise InputError("This chain was changed, so the observations cannot test it. Test the original.")
        if chain.substates > 1 and chain.sequences is None:
            raise InputError(
                "A model with memory is tested on its cases, which are not here. Open their file."
            )
        if chain.counts is None:
            raise InputError(
                "A backtest needs observations, and this chain has no counts. Read it from sequences or "
                "from a table of counts; for a chain that is known exactly, `measure` gives the exact figure."
            )
        self._final, totals = chain.evidence.final, chain.counts.sum(axis=1)
        thin = np.flatnonzero(thin_rows(chain.counts, unit_weight(chain)) & ~self._final & (totals > 0))
        shares = np.round(totals[thin] / (totals.sum() or 1), 14)
        self._thin, self._thin_share = thin[np.argsort(-shares, kind="stable")], float(shares.sum())
        self._chain, self._check = chain, _check(chain, self._final, seed, keep)

    def backtest(
        self, t: int, goal: Goal, samples: int | None, progress: Progress, *, figures_only: bool = False
    ) -> Backtest:
        """With `figures_only`, memory and change over time are not looked for, and there are no findings."""
        check = self._check
        if isinstance(check, CountCheck):
            splits = check.test(t, goal, samples, progress)
            result = self._result(t, goal, splits, splits.interval("chain", check.observations))
            result = replace(result, cases=check.observations)
        else:
            found = check.test(t, goal, samples, progress)
            result = replace(
                self._result(t, goal, found.scores, check.interval(found.scores)),
                direct=found.scores.rate("direct"),
                method="blocks" if check.in_blocks else "sequences",
                finished_early=found.finished_early,
                sequence_count=check.case_count,
            )
            if goal == "prediction" and isinstance(self._chain, MemoryChain):
                guesser: Guesser = "history" if self._chain.substates > 1 else "chain"
                result = replace(result, with_history=found.scores.rate(guesser))
            if not figures_only:
                later, step = check.later(t, goal, result.success, samples), check.validation(t).next_step
                result = replace(
                    result,
                    memory=check.shows_memory(t, goal, found, later, samples),
                    next_step=(step.rate("direct"), step.rate("two states")) if step else None,
                    later=later and later.success,
                    changed=later and later.changed and not later.by_age,
                    ages=later and later.changed and later.by_age,
                )
        return result if figures_only else replace(result, findings=backtest_findings(result, self._chain))

    def _result(self, t: int, goal: Goal, scores: Scores, interval: tuple[float, float]) -> Backtest:
        return Backtest(
            success=scores.rate("chain"),
            interval=interval,
            blind=scores.rate("blind"),
            stay=scores.rate("stay"),
            hindsight=scores.rate("hindsight"),
            direct=None,
            method="counts",
            lift_interval=scores.lead("chain", "hindsight"),
            memory=None,
            next_step=None,
            thin=read_only(self._thin),
            thin_share=self._thin_share,
            final=read_only(np.flatnonzero(self._final)),
            finished_early=0.0,
            cases=float(scores.cases.sum()),
            t=t,
            goal=goal,
        )


def _check(chain: Chain, final: Mask, seed: int, keep: Keep) -> CountCheck | SequenceCheck:
    if chain.sequences is None:
        return CountCheck(chain, final, seed)
    return SequenceCheck(chain, final, seed) if chain.substates == 1 else ModelCheck(chain, final, seed, keep)
