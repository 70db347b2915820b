"""The option `end`: which sequences have ended, in what and when, and the sequences with those states."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask
from inference_core.chains.sequences import Sequences
from inference_core.display import counted
from inference_core.files.counting.links import positive_weights
from inference_core.files.names import NO, YES, tidy
from inference_core.files.proposal.records import Field
from inference_core.files.request import Request, listed, quoted
from inference_core.files.table import Column
from inference_core.files.timeline import Timeline
from inference_core.files.times import timelines

_MOST_WAYS = 20
# What databases write for a day that has not come.
_NO_DATE = re.compile(r"(9999|000[01])[-/]\d|\d\d?[-/.]\d\d?[-/.]9999")


@dataclass(frozen=True)
class EndColumn:
    """What one column says of each row."""

    field: Field
    names: list[str]
    #: The place in `names`, or −1 for no end.
    codes: Indices
    #: How many cases came to it, if the column holds numbers.
    counts: Array | None = None
    dated: bool = False


class Claim(NamedTuple):
    """What one column says of each sequence."""

    names: list[str]
    codes: Indices
    counts: Array | None
    #: On the clock of the observations; NaN where it is not known.
    moments: Array

    def take(self, kept: Mask) -> "Claim":
        counts = None if self.counts is None else self.counts[kept]
        return Claim(self.names, self.codes[kept], counts, self.moments[kept])


class Endings(NamedTuple):
    """One entry for each sequence and each thing that became of it."""

    sequence: Indices
    names: list[str]
    #: The place in `names`, or −1 for a case that has not ended.
    codes: Indices
    weights: Array
    moments: Array


def end_column(name: str, field: Field, request: Request) -> EndColumn:
    """It may hold counts, yes and no, dates, or words that tell how a case ended."""
    codes, texts = field.column.coded
    says = np.array([text.casefold() not in NO and not _NO_DATE.match(text) for text in texts])
    claimed = np.where(says[codes], 0, -1)
    # The field's own sample may be all empty, where few cases have ended.
    told = Field(field.records, field.position, field.heading, [texts[k] for k in np.flatnonzero(says)[:200]])
    names_a_time = told.is_numeric and re.search(r"(?i)(date|time|day|[_ ]at|[_ ]on)$", field.heading)
    if told.is_dates or told.is_unix_time or (names_a_time and len(set(told.sample) - {"1", "1.0"}) > 0):
        return EndColumn(field, [name], claimed, dated=True)
    if all(text.casefold() in YES - {"1", "1.0"} for text in told.sample):
        return EndColumn(field, [name], claimed)
    if all(text in ("1", "1.0") for text in told.sample):
        return EndColumn(field, [name], claimed, 1.0 + claimed)
    if told.is_numeric:
        counts = positive_weights(field.records, [field], request)
        return EndColumn(field, [name], np.where(counts > 0, 0, -1), counts)
    words, ways = Column([tidy(texts[k]) for k in np.flatnonzero(says)]).coded
    if len(ways) > _MOST_WAYS or any(way.casefold() in YES for way in ways):
        raise InputError(
            f"The {field.name} holds {listed(ways)}. To tell an end, it must hold counts, yes and no, dates, "
            f"or up to {_MOST_WAYS} words for how a case ended. Leave it empty for a case that has not."
        )
    lookup = np.full(len(texts), -1)
    lookup[says] = words
    return EndColumn(field, [f"{name}: {way}" for way in ways], lookup[codes])


def claim_of(
    column: EndColumn, rows: Indices, bounds: Indices, case: Indices, clock: tuple[Timeline, Field] | None
) -> Claim:
    """`rows` has the record of each observation, and `case` the case of each sequence.

    What stands on some rows of a case belongs to their sessions. What stands on all of them happened once:
    in the session of its date, or else in the last.
    """
    k, marked = len(case), np.flatnonzero(column.codes[rows] >= 0)
    within, source = np.searchsorted(bounds, marked, "right") - 1, np.full(k, -1)
    source[within] = rows[marked]
    moments = np.full(k, np.nan)
    if column.dated and clock:
        moments[source >= 0] = _on_the_clock(column.field.column.take(source[source >= 0]), rows[0], *clock)
    goes_on = np.append(np.diff(case) == 0, False)
    if goes_on.any():
        cells, owner = column.field.column.coded[0][rows], np.repeat(case, np.diff(bounds))
        if ((np.diff(cells) == 0) | (np.diff(owner) != 0)).all():
            begun = np.ones(k, bool)
            if clock:
                begun = ~(clock[0].moments[bounds[:-1]] > _day_end(moments, clock[0], column.field))
                begun |= ~np.roll(goes_on, 1)
            source[~begun | (goes_on & np.roll(begun, -1))] = -1
    counts = None
    if column.counts is not None:
        counts = np.zeros(k)
        np.maximum.at(counts, within, column.counts[rows[marked]])
        counts[source < 0] = 0
    return Claim(column.names, np.append(column.codes, -1)[source], counts, moments)


def _on_the_clock(dates: Column, first_row: int, line: Timeline, time: Field) -> Array | float:
    """They are read together with one of the times, since each column's moments count from its own origin."""
    codes, texts = dates.coded
    together = timelines(Column([time.column.take(np.array([first_row])).text(0), *texts]))
    found = next((each for each in together if each.date_order in ("", line.date_order)), None)
    found = found or next(iter(together), None)
    if found is None or line.cycle or bool(found.per_day) != bool(line.per_day):
        return np.nan
    scale = line.per_day / found.per_day if line.per_day else 1
    return float(line.moments[0]) + scale * (found.moments[1:] - found.moments[0])[codes].astype(float)


def _day_end(moments: Array, line: Timeline, field: Field) -> Array:
    """A date without a clock takes in the whole of its day."""
    return moments + (line.per_day - 1) * (not any(":" in text for text in field.column.coded[1][:200]))


def endings_of(claims: list[Claim], rest: str | None, sequences: Sequences, *, in_weights: bool) -> Endings:
    """Counts share a sequence out among their ends. Otherwise the first column that claims it has it all.

    `in_weights` is whether the sequences' weights include those counts.
    """
    weights, k = sequences.weights, len(sequences)
    counts = [each.counts for each in claims if each.counts is not None]
    total = np.sum(counts, axis=0) if len(counts) == len(claims) > 0 else np.zeros(k)
    # So many conversions out of so many visits.
    in_weights |= bool(np.max(counts, initial=0) > 1 and (total <= weights).all() and not sequences.survey)
    left, names, parts = weights.copy(), list[str](), []
    for claim in claims:
        share = left * (claim.codes >= 0)
        if total.any() and claim.counts is not None:
            share = claim.counts * (1 if in_weights else weights)
        parts.append((claim.codes + len(names), share, claim.moments))
        names, left = names + claim.names, np.maximum(left - share, 0)
    unclaimed = (left > 0) | (weights == 0)
    parts.append((np.full(k, -1 if rest is None else len(names)), left, np.full(k, np.nan)))
    codes, shares, moments = map(np.column_stack, zip(*parts, strict=True))
    chosen = np.nonzero(np.column_stack([shares[:, :-1] > 0, unclaimed]))
    names += [] if rest is None else [rest]
    return Endings(chosen[0], list(map(tidy, names)), codes[chosen], shares[chosen], moments[chosen])


def ended(
    sequences: Sequences, labels: list[str], endings: Endings, request: Request
) -> tuple[Sequences, list[str], Mask]:
    """Also whether each of the new sequences got one more observation."""
    labels = list(dict.fromkeys([*labels, *endings.names]))
    request.check_states(len(labels))
    copies = sequences.take(endings.sequence)
    last = np.array([*map(labels.index, endings.names), -1])[endings.codes]
    lacking = (copies.states[copies.bounds[1:] - 1] != last) & (last >= 0)
    whole = replace(
        copies,
        states=np.insert(copies.states, copies.bounds[1:][lacking], last[lacking]),
        bounds=copies.bounds + np.append(0, np.cumsum(lacking)),
        weights=endings.weights,
    )
    ways, still_open = " or ".join(map(quoted, endings.names)), whole.take(np.flatnonzero(last < 0)).cases
    request.note(
        f"{counted(whole.cases - still_open, 'sequence')} ended in {ways}, and {still_open:,.0f} did not end."
        if still_open
        else f"Each sequence was taken to finish in {ways}."
    )
    return whole, labels, lacking
