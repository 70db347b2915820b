"""What is true of any real chain, asked of whole columns. A reading that fails is not given or offered.

Each test returns a `Flaw` or None, and `flaw_of` gives the first.
"""

import re
from typing import NamedTuple

import numpy as np

from inference_core.basics import InputError, Mask
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.gate.evidence import CLEAR, FEW, Rival, Trial, gain
from inference_core.files.headings import HINT
from inference_core.files.names import NO, YES
from inference_core.files.numbers import is_word, number
from inference_core.files.proposal.logs import A_LOG, log_roles
from inference_core.files.proposal.records import Field, looks_like_dates, tell_rows_apart
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import quoted

_SPELL = re.compile(r"\W*(\w+?)\W+\d+\W*|\d+\W*(\D+)")


class Flaw(NamedTuple):
    #: What the file seems to be.
    reason: str
    #: Readings that would be free of it.
    rivals: tuple[Rival, ...] = ()
    remedy: str = A_LOG


def flaw_of(trial: Trial) -> Flaw | None:
    tests = [_no_clocks, _no_code, _states_recur, _several_origins, _states_lead_on]
    if not trial.fields:  # a list of states is meant as one
        never_recur = len(trial.labels) > 20 and trial.visits.max() == 1
        tests = [_states_recur, _no_clocks] if trial.is_choice or never_recur else []
    elif trial.roles.state:
        tests = [_no_flags, *tests, _states_change, _rows_follow]
    elif not trial.roles.ends:
        tests = [_no_headings, _rows_alike, _no_flags, _no_lengths, _no_counts, *tests]
    return next(filter(None, (test(trial) for test in tests)), None)


def _states_recur(trial: Trial) -> Flaw | None:
    visits, remedy = trial.visits, f"Check its separators, or choose the roles of its columns. {A_LOG}"
    is_prose = bool(trial.roles.states) and len(visits) > 12 and (visits == 1).mean() > 0.6
    if trial.is_named or trial.roles.ends or (1 < len(visits) <= 0.8 * visits.sum() and not is_prose):
        return None
    reason = "The file does not look like a table, a list of links or a sequence whose states recur."
    return Flaw(reason, remedy=remedy if trial.fields else 'If they are states, set kind to "sequences".')


def _states_lead_on(trial: Trial) -> Flaw | None:
    origins, targets, _ = trial.steps
    if len(trial.fields) != 2 or trial.is_named or len(origins) < FEW:
        return None
    if np.isin(targets, origins).any() if trial.roles.ends else Field.overlap(*trial.fields) > 0.2:
        return None
    return Flaw("The file seems to cross two different things: its destinations are no origins.")


def _states_change(trial: Trial) -> Flaw | None:
    """A column that never changes within a case, or by which the rows are sorted, only groups them."""
    (origins, targets, counts), (state,) = trial.steps, trial.fields
    if state.role == "id" and state.rank > HINT and state.is_grouped:
        return Flaw(f"The {state.name} seems to name the cases, and no other column holds states.")
    moves = counts[origins != targets].sum()
    in_blocks = not trial.roles.id and not trial.roles.time and moves < len(trial.labels)
    if not trial.is_standard and counts.sum() >= 20 and (in_blocks or (trial.unused and not moves)):
        return Flaw(f"The {state.name} seems to sort the rows into groups: no state comes back.")
    return None


def _several_origins(trial: Trial) -> Flaw | None:
    """Columns that no heading relates are a log's variables, if a case has many rows or one origin."""
    origins, _, counts = trial.steps
    if len(trial.fields) < 2 or trial.is_named or trial.is_series or counts.sum() < FEW:
        return None
    first, fields = trial.fields[0], trial.records.fields
    ids = [each for each in trial.records.with_role("id") if each.recurs and each not in trial.fields]
    if any(map(first.is_fixed_by, ids)) or (len(fields) > len(trial.fields) and not np.ptp(origins)):
        return Flaw(f"The {first.name} never changes within a case, so it is no origin.", _as_logs(trial))
    if ids and trial.roles.states and first.is_numeric and len(first.heading) > 1:
        return Flaw(
            "Each case has many rows, and the columns seem to tell different things.", _as_logs(trial)
        )
    return None


def _no_headings(trial: Trial) -> Flaw | None:
    """The first row has what no other row has."""
    if trial.records.header or trial.request.options.header_rows is not None or len(trial.fields) < 3:
        return None
    first = [field.sample[0] for field in trial.fields if field.sample[0]]
    once = np.array(trial.labels)[trial.visits == 1]
    foreign = len(set(first)) == len(first) and np.isin(first, once).sum() > max(2, 0.6 * len(first))
    if foreign and trial.visits.sum() > 4 * len(trial.labels):
        return Flaw(
            "The states of the first row occur nowhere else.", (({"header_rows": 1}, "It holds headings."),)
        )
    return None


def _rows_alike(trial: Trial) -> Flaw | None:
    """Lines of two or three kinds take turns, such as a length, then states, then marks."""
    rows = [set(row) - {""} for row in zip(*(field.sample for field in trial.fields), strict=True)]
    lengths = np.sum([~_is_among(field, {""}) for field in trial.fields], axis=0)
    for period in range(2, min(5, len(rows) // 6) + 1) if len(trial.fields) > 2 else ():
        kinds = [set().union(*rows[k::period]) for k in range(period)]
        sizes = {lengths[k::period].max() == 1 and not any(map(is_word, kinds[k])) for k in range(period)}
        if len(sizes) > 1 or any(map(kinds[0].isdisjoint, kinds)):
            remedy = "Keep one line for each case, with only its states."
            return Flaw(f"Each case seems to take {period} lines, of different kinds.", remedy=remedy)
    return None


def _no_flags(trial: Trial) -> Flaw | None:
    """Of several columns of 0 and 1, no row sets two."""
    own = trial.fields[len(trial.fields) // 2]
    if len(trial.labels) > 2 or len(trial.records) < 20 or not own.values <= YES | NO:
        return None
    flags = {
        each: _is_among(each, YES) for each in {own, *trial.records.fields[:200]} if each.values <= YES | NO
    }
    apart = [
        each for each in flags if flags[each].any() and (each is own or not flags[each][flags[own]].any())
    ]
    marked = np.sum([flags[each] for each in apart], axis=0)
    if len(apart) < 3 or marked.max() > 1 or marked.mean() < (0.4 if trial.roles.states else 0.9):
        return None
    return Flaw(f"The {own.name} and {len(apart) - 1} others seem to be states, of which each row marks one.")


def _no_lengths(trial: Trial) -> Flaw | None:
    """Each part is a state and a number, and no state follows itself, as no spell does."""
    origins, targets, counts = trial.steps
    if not 5 < len(trial.labels) < 5_000 or counts.sum() < 15 or not all(map(_SPELL.fullmatch, trial.labels)):
        return None
    names, stems = np.unique([_SPELL.sub(r"\1\2", label) for label in trial.labels], return_inverse=True)
    if len(stems) < 2.5 * len(names) or (stems[origins] == stems[targets]).any():
        return None
    reason = f"The likes of {quoted(trial.labels[0])} seem to be a state and how long it lasts."
    return Flaw(reason, remedy="Write each state once for every step, as in A-A-B, or spells as (A,2)-(B,1).")


def _no_counts(trial: Trial) -> Flaw | None:
    """Among names, numbers that only ever stand last, or only first."""
    origins, targets, _ = trial.steps
    numbers = np.flatnonzero([label.isdecimal() for label in trial.labels[:5_000]])
    inner = np.isin(numbers, origins) & np.isin(numbers, targets)
    words = sum(map(is_word, trial.labels[:5_000]))
    if len(numbers) < 4 or words < 2 or inner.any():
        return None
    return Flaw(
        f"Numbers such as {trial.labels[numbers[0]]} seem to count or number the rows, and to be no states."
    )


def _no_clocks(trial: Trial) -> Flaw | None:
    """Dates, or many numbers that only ever rise. Within a row they may, as grades do, if by one."""
    labels, roles, (origins, targets, counts) = trial.labels, trial.roles, trial.steps
    are_times = not trial.is_named and looks_like_dates(labels[:200]) and len(labels[0]) > 5
    may_rise = roles.ends or (roles.state and trial.is_named)
    if max(6, len(trial.fields) + 3) < len(labels) < 10**5 and not may_rise:
        values = np.array(list(map(number, labels)), float)
        change = values[targets] - values[origins]
        up, down, by_one = (counts[each].sum() for each in (change > 0, change < 0, change == 1))
        are_times |= up >= max(FEW, 19 * down, counts.sum() / 3) and not (roles.states and by_one > 0.7 * up)
    what = "the times at which each column's state was entered" if roles.states else "times or a count"
    return Flaw(f"The likes of {quoted(labels[0])} seem to be {what}, and no states.") if are_times else None


def _no_code(trial: Trial) -> Flaw | None:
    """The words of a program leave brackets open."""
    labels = trial.labels[:200]
    cut = [each for each in labels if len(re.findall(r"[([{]", each)) != len(re.findall(r"[]})]", each))]
    if not trial.is_named and len(cut) > max(1, len(labels) / 8):
        return Flaw(f"The file seems to be a program or a text, with the likes of {quoted(cut[0])}.")
    return None


def _rows_follow(trial: Trial) -> Flaw | None:
    """With no case and no time, only the states can show that a row of many columns follows the last."""
    seen, roles, fields = trial.seen, trial.roles, trial.records.fields
    cased = any(each.role == "id" or (each.is_numbered and each.distinct > 12) for each in roles.id)
    timed = roles.time and (roles.time[0].distinct > 12 or tell_rows_apart([*roles.id, *roles.time]))
    if cased or timed or trial.is_standard or len(fields) < 4 or len(seen.states) < 30:
        return None
    ids = [each for each in fields[:200] if each.role == "id" and each.rank > HINT and not each.recurs]
    one_each = ids and len(fields) > 5 and not trial.is_named
    if one_each or gain(seen.states[:-1][seen.joined], seen.states[1:][seen.joined]) < CLEAR / 2:
        return Flaw("The rows seem to be separate records: nothing shows that one follows another.")
    return None


def _is_among(field: Field, texts: frozenset[str] | set[str]) -> Mask:
    codes, found = field.column.coded
    return np.array([text.lower() in texts for text in found])[codes]


def _as_logs(trial: Trial) -> tuple[Rival, ...]:
    try:
        return (trial.reading(log_roles(trial.records, Roles(outcome=trial.roles.outcome), [])),)
    except UntriedChoicesError as doubt:
        return tuple(zip(doubt.choices, doubt.descriptions, strict=True))
    except InputError:
        return ()
