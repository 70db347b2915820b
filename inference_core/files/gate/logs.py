"""Signs that a log, with one observation in each row, was misread."""

import re
from itertools import permutations

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.files.gate.evidence import CLEAR, FEW, Doubts, Trial, gain
from inference_core.files.headings import PLAIN
from inference_core.files.numbers import values_of
from inference_core.files.proposal.logs import COUNTER
from inference_core.files.proposal.records import Field, joint_codes
from inference_core.files.request import Glimpse
from inference_core.files.times import timelines

_BEGINS = re.compile(r"(?i)(state )?start(ed|s)?|begin|on(set)?|in|enter|entry|open(ed)?")
_FINISHES = re.compile(
    r"(?i)(state )?(stop|end(ed|s)?)|completed?|finish(ed)?|done|off(set)?|out|exit|leave|closed?"
)


def certain(trial: Trial) -> Doubts:
    """The states only name the waves or the questions, and the answers stand in another column."""
    seen, (state,) = trial.seen, trial.roles.state
    if trial.request.proposed or not _is_certain(seen.states, seen.joined):
        return
    reason = f"The values of {state.name} follow each other all but certainly, so they may be no states."
    trial.request.note(f"The values of {state.name} follow each other all but certainly.")
    for field in trial.unused:
        if field.recurs and not field.is_fractional and not field.is_dates:
            codes = field.column.take(seen.rows).coded[0]
            if not _is_certain(codes, seen.joined) and (np.diff(codes) != 0)[seen.joined].any():
                yield reason, trial.reading(trial.roles.having(state=[field]))
                at_once = any(not _steps(time, seen.rows, seen).all() for time in trial.roles.time[-1:])
                for name in state.column.coded[1][:5] if at_once else ():
                    yield reason, trial.only(state, name, trial.roles.having(state=[field]))


def _is_certain(states: Indices, joined: Mask) -> bool:
    origins, targets = states[:-1][joined] + 1, states[1:][joined] + 1
    pairs, counts = np.unique(origins * (states.max() + 2) + targets, return_counts=True)
    commonest = np.zeros(states.max() + 2, int)
    np.maximum.at(commonest, pairs // len(commonest), counts)
    moving = (origins != targets).sum() > 0.9 * len(origins)
    return bool(moving and len(origins) >= max(FEW, 2 * len(pairs)) and commonest.sum() > 0.98 * len(origins))


def reordered(trial: Trial) -> Doubts:
    """Sorting by time undid an order that the file kept: the times wrap round, or a counter disagrees."""
    seen, times = trial.seen, trial.roles.time
    if np.array_equal(seen.rows, seen.filed):
        return
    reason = f"Sorting by {times[-1].name} would change an order that the file keeps."
    line = trial.found.times
    if (
        len(times) == 1
        and line
        and (line.cycle or not line.per_day)
        and _comes_round(trial, bool(line.cycle))
    ):
        yield reason, trial.reading(trial.roles.having(time=[]))
    if (np.diff(seen.rows)[seen.joined] > 0).mean() > 0.6:
        for field in trial.unused:
            counts = field.recurs or COUNTER.search(field.heading)
            if field.is_numeric and counts and _steady(_steps(field, seen.filed, seen)):
                yield (
                    f"{reason} The {field.name} agrees with the file.",
                    trial.reading(trial.roles.having(time=[])),
                )


def _comes_round(trial: Trial, cyclic: bool) -> bool:
    """Whether the times, as the file has them, go on in short steps and then start again."""
    seen = trial.seen
    moments = timelines(trial.roles.time[0].column.take(seen.filed))[0].moments
    steps = np.diff(moments)[seen.joined]
    on, back = steps[steps > 0], -steps[steps < 0]
    if not 0 < len(back) <= len(on) > 4:
        return False
    different = set(zip(np.cumsum(np.append(0, ~seen.joined)), moments, strict=True))
    come_again = len(different) < 0.8 * (len(moments) - (steps == 0).sum())
    if come_again or on.max() <= np.ptp(moments) / 2 < back.min():
        return True
    steady = len(on) - len(back) > 1.5 * len(steps) ** 0.5 and np.median(back) > 1.5 * np.median(on)
    # Another column, such as the day, changes whenever the clock goes back.
    changes = (np.diff(field.column.take(seen.filed).coded[0])[seen.joined] != 0 for field in trial.unused)
    marked = (each[steps < 0].all() and each[steps > 0].mean() < 0.4 for each in changes)
    return cyclic and (steady or (len(back) > 2 and any(marked)))


def backwards(trial: Trial) -> Doubts:
    """With no time to go by, the rows may run from the newest to the oldest."""
    seen = trial.seen
    fields = [] if trial.roles.time else [each for each in trial.unused if each.is_numeric or each.is_dates]
    steps = {field: _steps(field, seen.rows, seen) for field in fields if not field.is_row_number}
    if not any(_steady(each) for field, each in steps.items() if field.role != "id"):
        for field in (field for field, each in steps.items() if _steady(-each)):
            reason = f"The {field.name} runs backwards within every case."
            if timelines(field.column):
                yield reason, trial.reading(trial.roles.having(time=[field]))
            else:
                trial.request.note(
                    f"{reason} If it tells the time, fill its gaps so that it can order the rows."
                )


def paired(trial: Trial) -> Doubts:
    """Each visit has two rows, such as its start and its end."""
    seen, told = trial.seen, False
    if trial.request.options.repeats == "merge":
        return
    for field in (field for field in trial.unused if len(field.values) <= 13 and field.distinct <= 14):
        if marks := _marks_of_a_visit(trial, field):
            told, reason = True, f"A visit seems to have two rows, told apart by {field.name}."
            for dropped in marks if "complete" in marks[1].lower() else marks[::-1]:
                others = [text for text in field.column.coded[1] if text != dropped]
                yield reason, trial.only(field, others if others[1:] else others[0])
            if field.distinct > 2:
                yield reason, trial.only(field, marks[1])
    runs = np.diff(np.flatnonzero(np.r_[True, (np.diff(seen.states) != 0) | ~seen.joined]))
    if not told and len(runs) >= 2 * FEW and not (runs % 2).any() and (runs == 2).mean() > 0.5:
        remark = "A state that follows itself is one visit."
        yield "The states come in exact pairs.", trial.reading(None, remark, repeats="merge")


def _marks_of_a_visit(trial: Trial, field: Field) -> tuple[str, str] | None:
    """Two values that each state of each case has equally often, wherever in the file their rows stand."""
    codes, texts = field.column.coded
    sizes = np.bincount(codes)
    for a, b in permutations(range(len(texts)), 2):
        named = _BEGINS.fullmatch(texts[a]) and _FINISHES.fullmatch(texts[b])
        if not named and (
            a > b or sizes[a] < max(FEW, len(codes) / 4) or abs(sizes[a] / sizes[b] - 1) > 0.01
        ):
            continue
        cells = joint_codes([*trial.roles.id, *trial.roles.state])
        begun, finished = (np.bincount(cells[codes == k], minlength=cells.max() + 1) for k in (a, b))
        matched = np.minimum(begun, finished).sum() if named else begun[begun == finished].sum()
        if matched > max(1, 0.9 * sizes[a]) and (named or np.count_nonzero(begun) > 2):
            return texts[a], texts[b]
    return None


def runs_on(trial: Trial) -> Doubts:
    """What seemed to be cases are stretches, such as bars or days: each begins as the last left off."""
    seen, ids = trial.seen, trial.roles.id
    if len(ids) != 1 or (ids[0].role == "id" and ids[0].rank >= PLAIN) or not ids[0].is_grouped:
        return
    states = np.unique(seen.states, return_inverse=True)[1]
    origins, targets, n = states[:-1], states[1:], states.max() + 1
    borders = ~seen.joined
    if borders.sum() < 5 or not np.array_equal(seen.rows, seen.filed):
        return
    # Each first state is foretold by the steps within cases, or else by the other first states.
    shares, pairs = np.bincount(states) / len(states), origins * n + targets
    within = (pairs[borders, None] == pairs[seen.joined]).sum(axis=1) + shares[targets[borders]]
    within /= np.bincount(origins[seen.joined], minlength=n)[origins[borders]] + 1
    afresh = (np.bincount(targets[borders])[targets[borders]] - 1 + shares[targets[borders]]) / borders.sum()
    if np.log(within / afresh).sum() > CLEAR / 2 and gain(origins, targets) > CLEAR:
        reason = f"The states run on from one value of {ids[0].name} to the next, so those may be no cases."
        yield reason, trial.reading(trial.roles.having(id=[], time=[]))


def _steps(field: Field, rows: Indices, seen: Glimpse) -> Array:
    """From each of these rows to the next in its case, where both hold a number or a time."""
    column = field.column.take(rows)
    lines = timelines(column)
    moments = (
        lines[0].moments
        if lines
        else values_of([text or "?" for text in column.coded[1]], ".")[column.coded[0]]
    )
    steps = np.diff(moments)[seen.joined]
    return steps[np.isfinite(steps)]


def _steady(steps: Array) -> bool:
    return len(steps) >= FEW and bool(steps.min() >= 0 and (steps > 0).mean() > 0.8)
