"""Signs that a wide panel or a list of links was misread."""

import re
from itertools import pairwise

import numpy as np

from inference_core.files.gate.evidence import CLEAR, Doubts, Trial, gain
from inference_core.files.numbers import values_of
from inference_core.files.table import Column


def foreign_column(trial: Trial) -> Doubts:
    """The first or the last column has numbers or names that the others lack."""
    waves = trial.roles.states
    for edge, rest in ((waves[-1], waves[:-1]), (waves[0], waves[1:])) if len(waves) > 2 else ():
        others = set().union(*(wave.values for wave in rest))
        alone = edge.values - others
        if (edge.recurs and not edge.is_numeric) or len(edge.filled) < len(edge.sample) or trial.roles.weight:
            continue
        patterns = list(zip(*(wave.sample for wave in rest), strict=True))
        listed = len(set(patterns)) == len(patterns) > 0.2 * len(others) ** min(len(rest), 20)
        listed = bool(listed) or (edge.is_numeric and not any(wave.is_numeric for wave in rest))
        if len(alone) > (7 if not edge.is_numeric else 0 if listed else 2) and (
            listed or 2 * len(alone) >= len(edge.values)
        ):
            reason = f"Many values of {edge.name} occur in no other column, so they may be no states."
            told = {} if edge.is_fractional or trial.request.options.weights else {"weights": "copies"}
            yield reason, trial.reading(trial.roles.having(states=rest, weight=[edge]), "", **told)
            yield reason, trial.reading(trial.roles.having(states=rest))


def weighted(trial: Trial) -> Doubts:
    """An unused column counts the rows, or is a weight that no body has."""
    spare = [field for field in trial.unused if field.role != "id" and not field.is_row_number]
    for field in () if "weight" in trial.roles.decided else (field for field in spare if field.is_numeric):
        named = re.search("(?i)weight|wg?t$|wgt|^.?w$|_w$|gewicht|poids|peso", field.heading)
        if not named and field.role != "counts":
            continue
        values = values_of(field.filled, "," if "," in "".join(field.filled) else ".")
        # Among covariates, a plain "weight" that averages 1 has been scaled so that it can be left out.
        optional = spare != [field] and field.heading.lower() == "weight" and abs(values.mean() - 1) < 0.01
        telling = not values.all() or (values.std() > 0.35 * values.mean() and not optional)
        doubtful = (named and telling) or (field.role == "counts" and not field.is_fractional)
        if trial.roles.state:
            doubtful = bool(named) and not values.all() and any(map(field.is_fixed_by, trial.roles.id))
        if doubtful:
            yield (
                f"The {field.name} could hold how much each row counts.",
                trial.reading(trial.roles.having(weight=[field])),
            )


def runs_down(trial: Trial) -> Doubts:
    """A cell is foretold far better by the one above it than by the one to its left."""
    ends, request = trial.roles.ends, trial.request
    if ends and (
        trial.unused[1:] or request.options.kind or any(end.role or not end.heading for end in ends)
    ):
        return
    waves = ends or trial.roles.states[:50]
    told = request.options.orientation or request.stated.orientation or trial.roles.weight
    if told or waves[0].role == "time" or not all(field.is_row_number for field in trial.roles.id):
        return
    codes, texts = Column([cell for wave in waves for cell in wave.sample[:400]]).coded
    cells = codes.reshape(len(waves), -1)
    sorted_by_state = any(np.count_nonzero(np.diff(wave)) < len(set(wave)) for wave in cells[[0, -1]])
    if sorted_by_state or re.search(r"(19|20)\d\d", waves[0].heading):
        return
    filled = cells != (texts.index("") if "" in texts else -1)
    across, down = (
        gain(side[:-1][both], side[1:][both])
        for side, both in ((cells, filled[:-1] & filled[1:]), (cells.T, filled.T[:-1] & filled.T[1:]))
    )
    if down > 2 * max(across, 0) + CLEAR:
        reason = "The states follow each other down the columns more than along the rows."
        roles = trial.roles.having(states=ends, origin=[], target=[]) if ends else None
        yield reason, trial.reading(roles, "Each column is one sequence.", orientation="columns")


def one_way_out(trial: Trial) -> Doubts:
    """Numbers that each lead to one higher number are the bounds of spells, and no states."""
    (origin,), (target,), links = trial.roles.origin, trial.roles.target, trial.found.values
    if not origin.is_numeric or len(origin.sample) < 10 or links.size > 1.5 * links.shape[0]:
        return
    starts, stops = (values_of(end.sample, ".") for end in (origin, target))
    if (stops > starts).all() and np.isin(starts[1:] - stops[:-1], (0, 1)).mean() > 0.7:
        for field in trial.records.fields[:40]:
            if (
                field not in (origin, target)
                and field.recurs
                and not field.is_fractional
                and field.role != "id"
            ):
                reason = "Nearly every state occurs once or twice, as the bounds of spells in time would."
                yield (
                    reason,
                    (
                        {"columns": {"state": field.position}},
                        f"Each row is a spell in the state of {field.name}.",
                    ),
                )


def not_all_happened(trial: Trial) -> Doubts:
    """There is a row for each move that could have happened, and a flag for the one that did."""
    (origin,), (target,) = trial.roles.origin, trial.roles.target
    for field in () if trial.roles.weight else trial.unused:
        if field.values in ({"0", "1"}, {"false", "true"}):
            flag = next(cell for cell in field.filled if cell.lower() in ("1", "1.0", "true"))
            keys = [origin, *trial.records.with_role("id")[:1]]
            rows = [
                (cells[2:], cells[1], cells[0] == flag)
                for cells in zip(field.sample, target.sample, *(key.sample for key in keys), strict=True)
            ]
            rivals = [a[2] and b[2] for a, b in pairwise(rows) if a[0] == b[0] and a[1] != b[1]]
            if field.role == "state" or (len(rivals) >= 8 and not any(rivals)):
                yield f"The {field.name} may tell which of these moves happened.", trial.only(field, flag)
