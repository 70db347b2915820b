"""Signs, in any layout, that some of the states are none, or that two are one."""

import re
from collections.abc import Iterator

import numpy as np

from inference_core.files.gate.evidence import CLEAR, Doubts, Trial, gain
from inference_core.files.paths import holds_paths
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import Weights, listed, quoted

_UNOBSERVED = re.compile(
    r"(?i)cens(ored|oring|or)?|unk(nown)?|missing|unscored|no ?(data|answer|response)|don'?t know|n\.a\.?"
)
_HIGH_CODE = re.compile(r"9+|9+[78]|77+|88+|255")


def unobserved(trial: Trial) -> Doubts:
    """Some states look like marks for "not observed"."""
    options = trial.request.options
    if options.missing is not None or len(trial.labels) > 10_000 or (trial.roles.ends and trial.roles.weight):
        return
    marks = [label for label in _marks(trial) if label not in (options.end or ())]
    if (
        marks
        and len(trial.labels) > len(marks) + 1
        and (trial.fields or not (options.kind or trial.roles.ends))
    ):
        reason = f"{listed(marks)} could be a state, or mark a missing observation."
        yield reason, trial.reading(None, f"No step leads to or from {listed(marks)}.", missing=marks)


def _marks(trial: Trial) -> Iterator[str]:
    headings = {"state", *(field.heading for field in trial.roles.state)}  # of files joined end to end
    whole = {int(label): k for k, label in enumerate(trial.labels) if re.fullmatch(r"-?\d{1,9}", label)}
    origins, targets, counts = trial.steps
    for k, label in enumerate(trial.labels):
        lone_end = trial.roles.ends and len(whole) == len(trial.labels) - 1 and k not in origins
        if _UNOBSERVED.fullmatch(label) or label in headings or (lone_end and k not in whole.values()):
            yield label
    codes = [value for value in whole if value < 0 or _HIGH_CODE.fullmatch(str(value))]
    rest = whole.keys() - codes
    if len(whole) < len(trial.labels) - 1 or len(rest) < 2:
        return
    below, above = (
        trial.visits[[k for value, k in whole.items() if value * sign > 0]].sum() for sign in (-1, 1)
    )
    leaps = counts[abs(origins - targets) > 1].sum() > 0.02 * counts[origins != targets].sum()
    for code in codes if len(codes) < 10 + len(rest) / 20 else ():
        far = max(code - max(rest), min(*rest, 0) - code) > 2 and code + 1 not in rest
        few = max(rest) <= 2 * len(rest)
        if (far and few) if code > 0 else (3 * below < above and (leaps or far or len(rest) < 6)):
            yield str(code)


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
