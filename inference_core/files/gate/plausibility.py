"""What is true of any real chain, asked of whole columns. A reading that fails is not given or offered.

Each test returns a `Flaw` or None, and `flaw_of` gives the first.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from inference_core.basics import InputError, Mask
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.gate.evidence import CLEAR, FEW, Rival, Trial, gain
from inference_core.files.names import NO, YES
from inference_core.files.numbers import is_word, number
from inference_core.files.proposal.logs import A_LOG, log_roles
from inference_core.files.proposal.records import Field, looks_like_dates
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import listed, quoted

_SPELL = re.compile(r"\W*(\w+?)\W+\d+\W*|(\D+)\d+|\d+\W*(\D+)")


class Flaw(NamedTuple):
    #: What the file seems to be.
    reason: str
    #: Readings that would be free of it.
    rivals: tuple[Rival, ...] = ()
    remedy: str = A_LOG


def flaw_of(trial: Trial) -> Flaw | None:
    tests = [_no_clocks, _no_code, _states_recur, _states_change, _several_origins]
    if trial.found.sequences is not None:
        tests[:0] = [_no_headings, _rows_alike, _no_flags] * bool(trial.fields) + [_no_lengths, _no_counts]
        tests += [_columns_alike, _rows_follow] * bool(trial.fields)
    return next(filter(None, (test(trial) for test in tests)), None)


def _states_recur(trial: Trial) -> Flaw | None:
    visits, remedy = trial.visits, f"Check its separators, or choose the roles of its columns. {A_LOG}"
    if trial.found.sequences is None:
        origins, targets, _ = trial.steps
        if trial.is_named or len(origins) < FEW or np.isin(targets, origins).any():
            return None
        return Flaw("The file seems to cross two different things: no destination is also an origin.")
    if trial.is_named or not (trial.fields or trial.is_choice or (visits.sum() >= 20 and visits.max() == 1)):
        return None
    is_prose = bool(trial.roles.states) and len(visits) > 12 and (visits == 1).mean() > 0.6
    if is_prose or not 1 < len(visits) <= 0.8 * visits.sum():
        reason = "The file does not look like a table, a list of links or a sequence whose states recur."
        return Flaw(reason, remedy=remedy if trial.fields else 'If they are states, set kind to "sequences".')
    return None


def _states_change(trial: Trial) -> Flaw | None:
    """A column that never changes within a case, or by which the rows are sorted, only groups them."""
    origins, targets, counts = trial.steps
    moves = counts[origins != targets].sum()
    in_blocks = not trial.roles.id and not trial.roles.time and moves < len(trial.labels)
    if trial.roles.state and not trial.is_standard and counts.sum() >= 20 and (in_blocks or not moves):
        return Flaw(f"The {trial.fields[0].name} seems to sort the rows into groups: no state comes back.")
    return None


def _several_origins(trial: Trial) -> Flaw | None:
    origins, _, counts = trial.steps
    if len(trial.fields) < 2 or trial.is_named or trial.is_series or counts.sum() < FEW:
        return None
    ids = [each for each in trial.records.with_role("id") if each.recurs and each not in trial.fields]
    if np.ptp(origins) and not any(map(trial.fields[0].is_fixed_by, ids)):
        return None
    return Flaw(
        f"The {trial.fields[0].name} never changes within a case, so it is no origin.", _as_logs(trial)
    )


def _no_headings(trial: Trial) -> Flaw | None:
    """The first row has what no other row has."""
    if trial.records.header or trial.request.options.header_rows is not None or len(trial.fields) < 3:
        return None
    tops = [
        (codes[1:] != 0).all() for codes, texts in (each.column.coded for each in trial.fields) if texts[0]
    ]
    first = {field.sample[0] for field in trial.fields} - {""}
    others = Counter(cell for field in trial.fields for cell in field.sample[1:] if cell)
    foreign = len(first - others.keys()) > max(2, 0.6 * len(first))
    if foreign and len(first) == len(tops) and np.mean(tops) > 0.8 and others.total() > 4 * len(others):
        headed = {"header_rows": 1}, "It holds headings."
        return Flaw("The states of the first row occur nowhere else.", (headed,))
    return None


def _rows_alike(trial: Trial) -> Flaw | None:
    """Lines of two or three kinds take turns, such as a length, then states, then marks."""
    if not trial.roles.states or len(trial.records) < 6:
        return None
    lengths = sum(_is_among(field, {""}) == 0 for field in trial.fields)
    for period in range(2, min(5, len(trial.records) // 3) + 1):
        single = {bool(lengths[k::period].max() == 1) for k in range(period)}  # type: ignore[index]
        kinds = [
            {cell for each in trial.fields for cell in each.sample[k::period]} - {""} for k in range(period)
        ]
        if len(single) > 1 or any(kinds[0].isdisjoint(kind) for kind in kinds):
            remedy = "Keep one line for each case, with only its states."
            return Flaw(f"Each case seems to take {period} lines, of different kinds.", remedy=remedy)
    return None


def _no_flags(trial: Trial) -> Flaw | None:
    """Of several columns of 0 and 1, no row sets two."""
    if len(trial.labels) > 2 or len(trial.records) < 20 or not trial.fields[0].values <= YES | NO:
        return None
    flags = {each: _is_among(each, YES) for each in trial.records.fields[:200] if each.values <= YES | NO}
    own = flags.get(trial.fields[len(trial.fields) // 2], False)
    apart = [
        each for each, marks in flags.items() if marks.any() and (marks is own or not (marks & own).any())
    ]
    marked = np.sum([flags[each] for each in apart], axis=0)
    if (
        len(apart) > 2
        and marked.max() == 1
        and (marked.mean() > 0.9 or (trial.roles.states and marked.mean() > 0.4))
    ):
        names = listed(each.heading or each.position + 1 for each in apart)
        return Flaw(f"The columns {names} seem to be states, of which each row marks one.")
    return None


def _no_lengths(trial: Trial) -> Flaw | None:
    """Each part is a state and a number, and no state follows itself, as no spell does."""
    origins, targets, counts = trial.steps
    if not 5 < len(trial.labels) < 5_000 or counts.sum() < 15 or not all(map(_SPELL.fullmatch, trial.labels)):
        return None
    names, stems = np.unique([_SPELL.sub(r"\1\2\3", label) for label in trial.labels], return_inverse=True)
    if trial.roles.state or len(stems) < 2.5 * len(names) or (stems[origins] == stems[targets]).any():
        return None
    reason = f"The likes of {quoted(trial.labels[0])} seem to be a state and how long it lasts."
    return Flaw(reason, remedy="Write each state once for every step, as in A-A-B, or spells as (A,2)-(B,1).")


def _no_counts(trial: Trial) -> Flaw | None:
    """Among names, numbers that only ever stand last, or only first."""
    origins, targets, _ = trial.steps
    numbers = np.flatnonzero([label.isdecimal() for label in trial.labels[:5_000]])
    inner = np.isin(numbers, origins) & np.isin(numbers, targets)
    words = sum(map(is_word, trial.labels[:5_000]))
    if trial.roles.state or len(numbers) < 4 or words < 2 or inner.any():
        return None
    return Flaw(
        f"Numbers such as {trial.labels[numbers[0]]} seem to count or number the rows, and to be no states."
    )


def _no_clocks(trial: Trial) -> Flaw | None:
    """Dates, or many numbers that only ever rise."""
    values = np.array([number(label) for label in trial.labels[:5_000]], float)
    rising = False
    if trial.found.sequences is not None and 2 * np.isfinite(values).sum() > len(trial.labels):
        origins, targets, counts = trial.steps
        change = (
            np.append(values, np.nan)[targets.clip(max=5_000)]
            - np.append(values, np.nan)[origins.clip(max=5_000)]
        )
        up, down, level = (counts[each].sum() for each in (change > 0, change < 0, change == 0))
        many = len(trial.labels) > max(6, len(trial.fields) + 3) and not (
            trial.roles.state and trial.is_named
        )
        rising = many and up >= max(FEW, 19 * down, 2 * level) and (bool(trial.fields) or trial.is_choice)
    if rising or (not trial.is_named and looks_like_dates(trial.labels[:200])):
        what = (
            "the times at which each column's state was entered" if trial.roles.states else "times or a count"
        )
        return Flaw(f"The likes of {quoted(trial.labels[0])} seem to be {what}, and no states.")
    return None


def _no_code(trial: Trial) -> Flaw | None:
    """The words of a program leave brackets open."""
    labels = trial.labels[:200]
    cut = [each for each in labels if len(re.findall(r"[([{]", each)) != len(re.findall(r"[]})]", each))]
    if trial.fields and not trial.is_named and len(cut) > max(1, len(labels) / 8):
        return Flaw(f"The file seems to be a program or a text, with the likes of {quoted(cut[0])}.")
    return None


def _columns_alike(trial: Trial) -> Flaw | None:
    """Numbers under unrelated headings, among yet other columns, are several variables."""
    waves, ids = trial.roles.states, trial.roles.id
    unrelated = all(len(each.heading) > 1 and each.is_numeric for each in waves) and not trial.is_series
    if not waves or not unrelated or trial.is_named or trial.request.stated.orientation:
        return None
    if any(each.recurs for each in ids) or any(not each.is_row_number for each in trial.unused):
        names = listed(each.heading for each in waves)
        return Flaw(
            f"The columns {names} seem to tell different things, not one at several times.", _as_logs(trial)
        )
    return None


def _rows_follow(trial: Trial) -> Flaw | None:
    """With no case and no time, only the states can show that a row of many columns follows the last."""
    seen, roles = trial.seen, trial.roles
    cased = any(each.role == "id" or each.is_numbered for each in roles.id)
    if not roles.state or cased or roles.time or trial.is_standard or len(trial.records.fields) < 4:
        return None
    if len(seen.states) < 30 or gain(seen.states[:-1][seen.joined], seen.states[1:][seen.joined]) > CLEAR / 2:
        return None
    return Flaw(
        "The rows seem to be separate records: nothing tells their order, and none foretells the next."
    )


def _is_among(field: Field, texts: frozenset[str] | set[str]) -> Mask:
    codes, found = field.column.coded
    return np.array([text.lower() in texts for text in found])[codes]


def _as_logs(trial: Trial) -> tuple[Rival, ...]:
    rest = Roles(outcome=trial.roles.outcome)
    try:
        return (trial.reading(log_roles(trial.records, rest, [])),)
    except UntriedChoicesError as doubt:
        return tuple(zip(doubt.choices, doubt.descriptions, strict=True))
    except InputError:
        return ()
