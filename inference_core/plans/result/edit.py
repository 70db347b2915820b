"""One step of a plan."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Edit:
    """A move of probability from one transition to another in the same row.

    Attributes
    ----------
    row, source, destination : int
        Probability goes from ``matrix[row, source]`` to ``matrix[row, destination]``. For rates, either may
        be the diagonal: taking from it raises a rate, and giving to it lowers one.
    amount : float
        How much of it.
    gain : float
        What the edit adds once those listed before it are made.

    Examples
    --------
    >>> from inference_core import Chain, best_edits
    >>> chain = Chain([[0.6, 0.4], [0.5, 0.5]], prior=[0.75, 0.25])
    >>> (edit,) = best_edits(chain, 1, "prediction", count=1, size=0.2).edits
    >>> edit.row, edit.source, edit.destination, edit.amount, round(edit.gain, 3)
    (0, 1, 0, 0.2, 0.15)
    """

    row: int
    source: int
    destination: int
    amount: float
    gain: float


@dataclass(frozen=True, slots=True)
class ScheduledEdit(Edit):
    """An edit to one matrix of a schedule: that of `step`, counted from 0."""

    step: int
