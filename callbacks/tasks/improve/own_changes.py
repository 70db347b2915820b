"""The visitor's own changes: from the text that a link holds to a plan."""

import re
from typing import Any

import numpy as np

from callbacks.tasks.shared.shown_states import stored_matrix
from callbacks.tasks.task import SettingError
from inference_core import Chain, InputError, what_if
from inference_core.basics import Goal, Progress
from inference_core.plans import GainCurve


def parsed_changes(text: str, chain: Chain) -> list[tuple[str, str, str, float]]:
    """As `what_if` takes them. A percentage is of the link that is lowered, or of a rate that only rises."""
    edits, labels = [], chain.labels
    for states, size in (entry.split("*") for entry in text.split("_") if entry):
        row, less, more = map(int, states.split("-"))
        if (last := max(row, less, more)) >= len(chain):
            raise SettingError("what_if", f"A change names state {last}, which this chain does not have.")
        amount, end = float(size.rstrip("%")), more if chain.continuous and less == row else less
        if size.endswith("%") and not (amount := amount / 100 * float(stored_matrix(chain)[row, end])):
            raise SettingError(
                "what_if", f"That is a share of nothing: none go {labels[row]} → {labels[end]}."
            )
        edits.append((labels[row], labels[less], labels[more], amount))
    return edits


def own_curve(chain: Chain, t: float, goal: Goal, progress: Progress, **arguments: Any) -> GainCurve:
    """There was no search, so it has only the gains."""
    try:
        plan = what_if(chain, t, goal, progress=progress, **arguments)
    except InputError as error:
        raise SettingError("what_if", str(error) if chain.continuous else _in_cases(str(error))) from None
    gains, none = np.cumsum([0.0, *(edit.gain for edit in plan.edits)]), np.empty(0)
    return GainCurve(plan, none, gains, none, none, len(plan.edits))


def _in_cases(message: str) -> str:
    """The page's boxes count cases in 100, where the library speaks of probabilities."""
    if not (said := re.fullmatch(r"At most (\S+) (.*), not (\S+)\.", message)):
        return message
    return f"At most {100 * float(said[1]):g} of 100 cases {said[2]}, not {100 * float(said[3]):g}."
