"""From observed texts to sequences of states, shaped as the options ask, and the steps that they count."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.files.counting.case_log import case_log, with_endings
from inference_core.files.counting.cases import Cases
from inference_core.files.counting.ends import Claim, claim_of, ended, endings_of
from inference_core.files.counting.shaping import lagged, only, session_bounds, visits
from inference_core.files.counting.signals import binned
from inference_core.files.names import NO_OBSERVATION, index_states, missing_marks
from inference_core.files.proposal.records import Field
from inference_core.files.request import Glimpse, Request, Weights
from inference_core.files.table import SAMPLE_ROWS
from inference_core.files.timeline import Timeline


@dataclass
class Observations:
    """Sequences joined end to end, as indices into the distinct `texts`."""

    codes: Indices
    texts: list[str]
    lengths: Indices
    cases: Cases = field(default_factory=Cases)
    times: Timeline | None = None
    uneven: bool = False
    #: Whether all cases share the clock of `times`, as they do not share an age.
    one_clock: bool = False
    glimpse: Glimpse = field(default_factory=Glimpse)
    #: For a log, the record of each observation and the one column of its times.
    rows: Indices | None = None
    time_field: Field | None = None


def count_observations(
    observed: Observations, request: Request, marks: Collection[str] = NO_OBSERVATION
) -> Weights:
    request.report(0.85)
    codes, texts = observed.codes, observed.texts
    options, cases, times = request.options, observed.cases, observed.times
    if "[…]" in texts:
        raise InputError("The cells hold lists. Give that column on its own, as a list of sequences.")
    first_seen = np.full(len(texts), len(codes))
    np.minimum.at(first_seen, codes, np.arange(len(codes)))
    gaps = missing_marks(texts, request, marks=marks)
    if "-1" in texts and "-1" not in gaps and options.missing is None and options.bins is None:
        request.note("-1 was read as a state. If it marks a missing observation, set missing to -1.")
    present = [k for k in np.argsort(first_seen).tolist() if texts[k] not in gaps]
    lookup, names, histogram = np.full(len(texts), -1, np.int32), [texts[k] for k in present], None
    if options.bins is None:
        labels, lookup[present] = index_states(names, request)
    else:
        labels, lookup[present], histogram = binned(names, np.bincount(codes)[present], request)
    bounds = np.append(0, np.cumsum(observed.lengths))
    split = bounds if options.session_gap is None else session_bounds(bounds, times, request)
    case = (
        np.searchsorted(bounds, split[:-1], "right") - 1
        if split is not bounds
        else np.arange(len(bounds) - 1)
    )
    sequences = Sequences(
        lookup[codes],
        split,
        None if cases.weights is None else cases.weights[case],
        cases.survey,
        _ranks(times.moments[split[:-1]]) if times and observed.one_clock else None,
        None if cases.groups is None else cases.groups[case],
        cases.group_names,
        case if len(case) > len(observed.lengths) else None,
    )
    claims = _claims(observed, split, case)
    if not (kept := _within_observed(sequences)).all() or not observed.lengths.all():
        seen = np.diff(np.append(0, np.cumsum(kept))[split]) > 0
        case, claims = case[seen], [claim.take(seen) for claim in claims]
        sequences, times = only(sequences, kept), times and times._replace(moments=times.moments[kept])
    log = case_log(sequences, case, cases.ids, times, one_clock=observed.one_clock)
    last_seen = np.empty(0) if log.moments is None else log.moments[sequences.bounds[1:] - 1]
    if options.repeats == "merge":
        sequences = only(sequences, kept := visits(sequences, request))
        log = replace(log, moments=None if log.moments is None else log.moments[kept])
    if options.end and len(sequences):
        endings = endings_of(claims, _rest(options.end, claims), sequences, in_weights=cases.ends_in_weights)
        log = log.take(sequences, endings.sequence)
        sequences, labels, added = ended(sequences, labels, endings, request)
        log = with_endings(log, sequences.bounds - np.append(0, np.cumsum(added)), endings, added, last_seen)
    if sequences.survey and options.weights == "copies":
        raise InputError('The weights have fractions, so they count no copies. Set weights to "survey".')
    if sequences.survey and not options.weights:
        request.note(
            "The weights were taken as a survey's, so each case is one observation."
            + ' If they count copies of a case, set weights to "copies".'
            * (not (sequences.weights % 1).any())
        )
    if options.lag > 1:
        sequences = lagged(sequences, len(labels), request)
    counts = count_steps(sequences, len(labels))
    if not counts.nnz and not options.continuous:
        raise InputError("No state is followed by another, so there is no step to count. Add observations.")
    if not options.continuous and (len(sequences.unshifted) > 1 or sequences.states.min() < 0):
        request.note("No step was counted between sequences, or across a missing observation.")
    first = codes[:SAMPLE_ROWS]
    joined = ~np.isin(np.arange(1, len(first)), bounds[:SAMPLE_ROWS])
    glimpse = observed.glimpse._replace(states=lookup[first].astype(np.intp), spellings=first, joined=joined)
    found = Weights(counts, labels, "sequences", sequences=sequences, glimpse=glimpse, histogram=histogram)
    return replace(found, times=times, uneven=observed.uneven, case_log=log if options.lag == 1 else None)


def _rest(end: str | Mapping[str, Any], claims: list[Claim]) -> str | None:
    """The end of the cases that no column claims."""
    named = end if isinstance(end, Mapping) else {end: None}
    if not claims and any(column is not None for column in named.values()):
        raise InputError(
            'These sequences have no columns to count their ends. Give end one name, such as "left".'
        )
    return next((str(name) for name, column in named.items() if column is None), None)


def _claims(observed: Observations, bounds: Indices, case: Indices) -> list[Claim]:
    if not observed.cases.ends:
        return []
    rows, lengths, times, time = observed.rows, observed.lengths, observed.times, observed.time_field
    rows = np.repeat(np.arange(len(lengths)), lengths) if rows is None else rows
    clock = (times, time) if times and time else None
    return [claim_of(column, rows, bounds, case, clock) for column in observed.cases.ends]


def _ranks(starts: Array) -> Indices | None:
    return np.unique(starts, return_inverse=True)[1] if np.ptp(starts) else None


def _within_observed(sequences: Sequences) -> Mask:
    """Gaps before a sequence's first observation and after its last are only padding."""
    if (seen := sequences.states >= 0).all():
        return seen
    so_far, bounds, lengths = np.append(0, np.cumsum(seen)), sequences.bounds, np.diff(sequences.bounds)
    begun = so_far[1:] > np.repeat(so_far[bounds[:-1]], lengths)
    return begun & (so_far[:-1] < np.repeat(so_far[bounds[1:]], lengths))
