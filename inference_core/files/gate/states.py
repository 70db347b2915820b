"""Signs, in any layout, that some of the states are none, or that two are one."""

import re

import numpy as np

from inference_core.files.gate.evidence import CLEAR, Doubts, Trial, gain
from inference_core.files.options import as_list
from inference_core.files.paths import holds_paths
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import Weights, listed, quoted

_UNOBSERVED = re.compile(
    r"(?i)cens(ored|oring|or)?|unk(nown)?|missing|unscored|no ?(data|answer|response)|don'?t know|n\.a\.?"
)
_HIGH_CODE = re.compile(r"9+|9+[78]|77+|88+|255")


def unobserved(trial: Trial) -> Doubts:
    """Some states look like marks for "not observed"."""
    options, roles = trial.request.options, trial.roles
    if options.missing is not None or len(trial.labels) > 10_000 or (roles.ends and roles.weight):
        return
    numbers = {int(label): k for k, label in enumerate(trial.labels) if re.fullmatch(r"-?\d{1,9}", label)}
    words = set(range(len(trial.labels))).difference(numbers.values())
    headings = {"state", *(field.heading for field in roles.state)}  # of files joined end to end
    lone_end = roles.ends and len(words) == 1 and words.isdisjoint(trial.steps[0])
    named = (trial.labels[k] for k in sorted(words))
    marks = [word for word in named if lone_end or word in headings or _UNOBSERVED.fullmatch(word)]
    marks += _codes(trial, numbers) if len(words) < 2 else []
    marks = [mark for mark in marks if mark not in as_list(options.end)]
    if 0 < len(marks) < len(trial.labels) - 1 and (trial.fields or not options.kind):
        reason = f"The likes of {quoted(marks[0])} could be states, or mark missing observations."
        yield reason, trial.reading(None, f"Take {listed(marks)} as missing.", missing=marks)


def _codes(trial: Trial, numbers: dict[int, int]) -> list[str]:
    """A 99 far above the rest, and negative numbers that are too rare to be half of a scale."""
    rest = [value for value in numbers if value >= 0 and not _HIGH_CODE.fullmatch(str(value))]
    if len(rest) < 2:
        return []
    high = [value for value in numbers if value > max(rest) + 2 and max(rest) <= 2 * len(rest)]
    low = [value for value in numbers if value < 0]
    below, above = (trial.visits[[numbers[value] for value in side if value]].sum() for side in (low, rest))
    origins, targets, counts = trial.steps
    is_walk = (
        len(rest) > 5 and counts[abs(origins - targets) > 1].sum() < 0.02 * counts[origins != targets].sum()
    )
    return list(map(str, high + low * bool(3 * below < above and len(low) < 10 and not is_walk)))


def paths_beside(trial: Trial) -> Doubts:
    """An unused column holds whole sequences."""
    for field in () if trial.is_named or trial.roles.path else trial.unused:
        if not field.is_dates and holds_paths(field.filled):
            reason = f"Each cell of {field.name} looks like a whole sequence."
            yield reason, trial.reading(Roles().having(path=[field], weight=[]))


def letter_case_matters(found: Weights) -> str | None:
    """A state whose spellings, once merged, have clearly different neighbours."""
    seen = found.glimpse
    spelled = seen.states[np.unique(seen.spellings, return_index=True)[1]]
    steps = np.flatnonzero(seen.joined & (seen.states[:-1] >= 0) & (seen.states[1:] >= 0))
    for state in np.flatnonzero(np.bincount(spelled[spelled >= 0]) > 1)[:50].tolist():
        leaving, entering = steps[seen.states[steps] == state], steps[seen.states[steps + 1] == state]
        after = gain(seen.spellings[leaving], seen.states[leaving + 1])
        if after + gain(seen.spellings[entering + 1], seen.states[entering]) > CLEAR:
            return quoted(found.labels and found.labels[state])
    return None
