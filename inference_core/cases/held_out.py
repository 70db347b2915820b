"""How such forecasts fare at every visit of cases that the model was not fitted to."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Progress, portion, read_only
from inference_core.cases.forecaster import Forecaster, sample
from inference_core.cases.result import Trust
from inference_core.cases.visits import first_in, standing_for, visits_of
from inference_core.chains.case_log import CaseLog
from inference_core.chains.chain import knowing
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.memory.fitting import refit
from inference_core.memory.following import history_beliefs

# A fifth is held out, and on few data each fifth in turn, until this many observations have been.
_FOLDS, _ENOUGH, _BINS = 5, 30_000, 10
# The fits that are tested see no more observations than this.
_AMPLE = 1_000_000
# It takes this many cases that are seen to end; and to judge an outcome, half as many with it and without.
_FEWEST_CASES = 20


def held_out_trust(whole: Forecaster, log: CaseLog, random: np.random.Generator, progress: Progress) -> Trust:
    sequences = whole.model.sequences
    assert sequences is not None
    sequences, log = sample(sequences, log, _AMPLE)
    judged, timed = _can_judge(whole, sequences, log)
    chances: list[Array] = []
    times: list[Array] = []
    for rest, held, held_log in _folds(whole, sequences, log, random, progress) if judged or timed else ():
        beliefs = history_beliefs(rest.model, held)
        if judged:
            chances.append(_chances(rest, held, held_log, beliefs))
        if timed and rest.time_left:
            times.append(_times(rest, held, held_log, beliefs, random))
    trust = _judged_chances(*np.hstack(chances)) if chances else Trust()
    return _judged_times(trust, *np.hstack(times)) if times else trust


def _can_judge(whole: Forecaster, sequences: Sequences, log: CaseLog) -> tuple[bool, bool]:
    last, lengths = sequences.states[sequences.bounds[1:] - 1], np.diff(sequences.bounds)
    got_there = first_in(sequences, np.append(whole.wanted, False)[sequences.states]) < sequences.bounds[1:]
    over = log.ended | whole.final[last]
    cases = (np.sign(sequences.weights) if sequences.survey else sequences.weights) * (lengths > 1)
    both = min(cases @ got_there, cases @ (over & ~got_there))
    return bool(both >= _FEWEST_CASES / 2), bool(whole.time_left and cases @ over >= _FEWEST_CASES)


def _folds(
    whole: Forecaster, sequences: Sequences, log: CaseLog, random: np.random.Generator, progress: Progress
) -> Iterator[tuple[Forecaster, Sequences, CaseLog]]:
    """A person's sequences are held out together, and the copies of a path one by one."""
    model, weights = whole.model, sequences.weights
    owners = np.arange(len(sequences)) if sequences.owners is None else sequences.owners
    shares = np.eye(_FOLDS)[random.permutation(owners.max() + 1)[owners] % _FOLDS] * weights[:, None]
    if sequences.owners is None and not sequences.survey and weights.max() < 2**53:
        shares[weights > 1] = random.multinomial(weights[weights > 1].astype(np.int64), [1 / _FOLDS] * _FOLDS)
    count = min(math.ceil(_FOLDS * _ENOUGH / len(sequences.states)), _FOLDS)
    for fold, out in enumerate(shares.T[:count]):
        kept, held = np.flatnonzero(weights - out), np.flatnonzero(out)
        rest = replace(sequences, weights=weights - out).take(kept)
        if not len(held) or not (counts := count_steps(rest, len(model))).nnz:
            continue
        report = portion(progress, fold / count, (fold + 1) / count)
        fit = estimate_chain(counts, model.labels, sequences=rest)
        fit = refit(model, rest, warm=False, progress=report) if model.substates > 1 else fit
        report(1)
        fitted = Forecaster(knowing(fit, case_log=log.take(sequences, kept)), whole.final, whole.wanted)
        yield fitted, *sample(replace(sequences, weights=out).take(held), log.take(sequences, held), _ENOUGH)


def _chances(rest: Forecaster, held: Sequences, log: CaseLog, beliefs: Array) -> Array:
    """Rows of the forecast, whether it came true, and the weight."""
    visits = visits_of(held, rest.final | rest.wanted, log.ended)
    states, steps = held.states[visits.place], 1.0 * (visits.stop - visits.place)
    weights = standing_for(steps, visits.settled, held.weights[visits.sequence], steps)
    found = rest.chances(states, beliefs[visits.place]), rest.wanted[held.states[visits.stop]], weights
    return np.array(found, float)[:, visits.settled & ~rest.blind[states]]


def _times(
    rest: Forecaster, held: Sequences, log: CaseLog, beliefs: Array, random: np.random.Generator
) -> Array:
    """Rows of whether the range held and its weight; the model's error, one constant's, and their weight.

    Each visit is judged at once, and again after a wait that is drawn without regard to what followed.
    """
    curves, visits = rest.time_left, visits_of(held, rest.final, log.ended)
    assert curves is not None
    (gaps, left), states = visits.times(log), held.states[visits.place]
    drawn = curves.waits[states, random.integers(curves.waits.shape[1], size=len(states))]
    later = np.flatnonzero((drawn > 0) & (drawn < gaps) & (log.now is not None))
    each = np.append(at_once := np.flatnonzero(left > 0), later)
    waits = np.append(np.zeros(len(at_once)), drawn[later])
    low, middle, high = curves.ranges(states[each], beliefs[visits.place[each]], waits)
    left, settled, weights = left[each] - waits, visits.settled[each], held.weights[visits.sequence[each]]
    known = np.isfinite(middle) & ~rest.blind[states[each]]
    inside = (low <= left * (1 + 1e-9)) & (left <= high * (1 + 1e-9))
    decided = np.where(np.isinf(high), low, high)  # a case followed for so long is known to be inside or not
    for_range = standing_for(left, settled, weights, np.fmin(left, decided)) * (settled | (left > decided))
    for_error = weights * settled * (waits == 0)
    return np.array([inside, for_range, abs(middle - left), abs(curves.constant - left), for_error])[:, known]


def _judged_chances(said: Array, happened: Array, weights: Array) -> Trust:
    values, places = np.unique(said.round(12), return_inverse=True)
    yes, no = np.bincount(places, weights * happened), np.bincount(places, weights * (1 - happened))
    if not (yes.any() and no.any()):
        return Trust()
    bins = np.minimum(values * _BINS, _BINS - 1).astype(np.intp)
    sums = np.array([np.bincount(bins, each) for each in (values * (yes + no), yes, yes + no)])
    sums, usual = sums[:, sums[2] > 0] / weights.sum(), yes.sum() / weights.sum()
    return Trust(
        auc=float(yes @ (np.cumsum(no) - no / 2) / (yes.sum() * no.sum())),
        calibration=float(abs(sums[0] - sums[1]).sum()),
        skill=float(1 - np.average((said - happened) ** 2, weights=weights) / (usual * (1 - usual))),
        bins=read_only(np.array([sums[0] / sums[2], sums[1] / sums[2], sums[2]])),
    )


def _judged_times(trust: Trust, inside: Array, weights: Array, *errors: Array) -> Trust:
    if not (weights.any() and errors[2].any()):
        return trust
    error, constant = (float(np.average(each, weights=errors[2])) for each in errors[:2])
    coverage = float(np.average(inside, weights=weights))
    return replace(trust, time_coverage=coverage, time_error=error, constant_time_error=constant)
