"""How often the guesses of an estimated chain are right on observations that it was not estimated from.

`measure` takes the matrix as true. For a chain counted from data that scores the guess on the noise that
chose it, takes the prior for the real starts, and takes the process to have no memory. A backtest holds
observations out instead.
"""

from dataclasses import replace

import numpy as np

from inference_core.basics import Goal, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain, checked_chain
from inference_core.checks import checked_goal, whole_number
from inference_core.validation.count_splits import score_splits
from inference_core.validation.cross_validation import CrossValidation, cross_validate
from inference_core.validation.findings import backtest_findings
from inference_core.validation.result import Backtest, Method
from inference_core.validation.scores import Guesser, Scores
from inference_core.validation.tallies import final_states, thin_rows

# With enough data any process shows some memory; a lead below this would change nobody's mind.
_LEAST_LEAD = 0.005
# Two tests are made, on tables whose guesses are unsteady where data are few, so one margin is too little.
_MEMORY_MARGINS = 1.4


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
    result = Backtest(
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
    return replace(result, findings=backtest_findings(result, chain.labels))


def _shows_memory(found: CrossValidation) -> bool:
    def clearly(lead: tuple[float, float], excused: float = 0) -> bool:
        mean, margin = (lead[1] + lead[0]) / 2, (lead[1] - lead[0]) / 2
        return mean > _LEAST_LEAD and mean - _MEMORY_MARGINS * margin > excused

    # The direct guess can learn which runs were kept for finishing early, and that is no memory.
    return clearly(found.scores.lead("direct", "chain"), found.finished_early) or (
        found.next_step is not None and clearly(found.next_step.lead("two states", "direct"))
    )
